"""Staff's HTTP calls, from a shell."""

import argparse
import json
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from venue.core.kernel.ids import LENGTH
from venue.ctl import export, output
from venue.ctl.calls import CALLS, GROUPS, MOST_ROWS, Argument, Call, whole_number
from venue.ctl.client import BAD_USE, REFUSED, Address, Client, Failure, address_in_configuration, address_in_url
from venue.ctl.login import act, ask, change_password, log_in, logged_in

DEFAULT_ROWS = 100
PAGE_ROWS = 1000
_VENUES_ID = re.compile(f"[a-z]{{{LENGTH}}}")
_EPILOGUE = """
The password is read from VENUE_PASSWORD and a second factor's code from VENUE_CODE, or they are asked for.
Neither is needed if VENUE_TOKEN holds an API key, or what `login` printed. Times are UTC.
Exit status: 0 done, 1 refused, 2 bad use, 3 no answer, 4 bad login or not permitted."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class, parser.epilog = argparse.RawDescriptionHelpFormatter, _command_list() + _EPILOGUE
    _add_common(parser)
    parser.set_defaults(url=None, config=None, user=None, ca=None, json=False, yes=False, allow_http=False)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True, help="one of those below")
    for call in CALLS.values():
        command = commands.add_parser(call.name, description=call.summary, allow_abbrev=False)
        for argument in call.arguments:
            _add(command, argument)
        if call.one_of:
            choice = command.add_mutually_exclusive_group(required=True)
            for argument in call.one_of:
                _add(choice, argument)
        if call.paged:
            most = f"the most rows ({DEFAULT_ROWS}); 0 for all"
            command.add_argument(
                "--limit", dest="rows", type=whole_number, default=DEFAULT_ROWS, metavar="N", help=most
            )
        _add_common(command)
    export.add_arguments(command := commands.add_parser("export", description=export.SUMMARY, allow_abbrev=False))
    _add_common(command)


def run(arguments: argparse.Namespace) -> int:
    try:
        _run(arguments)
    except Failure as failure:
        if arguments.json and failure.answer:
            print(json.dumps(failure.answer, indent=2))
        for line in failure.lines:
            print(f"venue ctl: {output.harmless(line)}", file=sys.stderr)
        return failure.status
    return 0


def _run(arguments: argparse.Namespace) -> None:
    call = CALLS.get(arguments.command)
    client = Client(_address(arguments), arguments.ca or _path_in("VENUE_CA"))
    if arguments.command == "login":
        print(log_in(client, arguments.user))
        return
    if arguments.command == "password":
        change_password(client, arguments.user)
        print("Changed.")
        return
    if call is None:
        export.check(arguments)
    elif getattr(arguments, "rows", 0) < 0:
        raise Failure(BAD_USE, "--limit cannot be negative")
    elif not call.previewed:
        _confirm(call, arguments)
    with logged_in(client, arguments.user):
        if arguments.command == "history":
            arguments.field_id = _venues_id(client, arguments.field_id)
        answer: Any = _make(client, call, arguments) if call else export.run(client, arguments)
        # An older venue keeps no incidents, and gives no `cause`.
        has_incidents = arguments.command == "sessions" and not arguments.json and answer and "cause" in answer[0]
        incidents = client.call("GET", "/ops/incidents") if has_incidents else []
    if arguments.json:
        print(json.dumps(answer, indent=2))
    elif call and answer == {}:
        print(call.done)
    elif arguments.command == "history":
        print(*output.story(answer), sep="\n")
    elif call and call.name == "sessions":
        print(*output.sessions(answer, incidents, call.columns.split()), sep="\n")
    elif arguments.command == "alert":
        print(*output.case(answer), sep="\n")
    elif call and call.name == "scorecard":
        print(*output.scorecard(answer, call.columns.split()), sep="\n")
    elif arguments.command == "messages":
        print(*output.messages(answer), sep="\n")
    elif arguments.command == "calendar":
        print(*output.calendars(answer), sep="\n")
    else:
        print(*output.show(answer, call.columns.split() if call else []), sep="\n")


def _make(client: Client, call: Call, arguments: argparse.Namespace) -> Any:
    fields = _given(call, arguments)
    fields.pop("-", None)
    in_path = {name: fields.pop(name) for name in list(fields) if f"{{{name}}}" in call.path}
    path = call.path.format_map({name: quote(v, safe="", errors="surrogateescape") for name, v in in_path.items()})
    if call.previewed:
        for warning in _warnings(client, path, fields):
            print(f"venue ctl: warning: {output.harmless(warning)}", file=sys.stderr)
        _confirm(call, arguments)
    if call.method != "GET":
        return act(client, call.method, path, fields)
    if not call.paged:
        answer = client.call("GET", path, fields)
        if len(answer) == fields.get("limit") == MOST_ROWS:
            print(f"venue ctl: there may be more than these {MOST_ROWS:,}, the most of this list", file=sys.stderr)
        return answer
    rows: list[Any] = []
    while True:
        wanted = min(arguments.rows - len(rows), PAGE_ROWS) if arguments.rows else PAGE_ROWS
        page, after = client.page("GET", path, fields | {"limit": wanted})
        rows, fields["after"] = rows + page, after
        if after and len(rows) == arguments.rows:
            print(f"venue ctl: there are more than these {len(rows):,}; --limit 0 gives all", file=sys.stderr)
        if not after or len(rows) == arguments.rows:
            return rows


def _venues_id(client: Client, given: str) -> str:
    """The order that has had this ClOrdID, unless it is one of the venue's own IDs."""
    with suppress(Failure):
        if _VENUES_ID.fullmatch(given) and client.call("GET", f"/ops/history/{given}", {"limit": 1}):
            return given
    orders: list[output.Row] = []
    with suppress(Failure):  # an older venue cannot look for one
        orders = client.call("GET", "/ops/orders", {"client_id": given, "limit": DEFAULT_ROWS})
    if len(orders) > 1:
        choices = output.table(orders, CALLS["orders"].columns.split())
        raise Failure(REFUSED, "several orders have had that ClOrdID; give the ID of one", *choices)
    return str(orders[0]["id"]) if orders else given


def _warnings(client: Client, path: str, fields: dict[str, Any]) -> list[str]:
    """A refused preview stops nothing: an older venue has none, and a bad act gets its own refusal, on the record."""
    try:
        return list(client.call("GET", path, fields)["warnings"])
    except Failure as failure:
        if failure.answer is None:
            raise
        return []


def _given(call: Call, arguments: argparse.Namespace) -> dict[str, Any]:
    values = ((a.field, getattr(arguments, _destination(a))) for a in (*call.one_of, *call.arguments))
    return {field: value for field, value in values if value is not None}


def _address(arguments: argparse.Namespace) -> Address:
    if arguments.url and arguments.config:
        raise Failure(BAD_USE, "give --url or --config, not both")
    if arguments.config:
        address = address_in_configuration(arguments.config)
    elif url := arguments.url or os.environ.get("VENUE_URL"):
        address = address_in_url(url)
    else:
        raise Failure(BAD_USE, "say where the venue is, with --url, VENUE_URL or --config")
    if not (address.tls or address.is_local or arguments.allow_http):
        raise Failure(BAD_USE, f"{address} would get the password unencrypted; use https, or --allow-http")
    return address


def _confirm(call: Call, arguments: argparse.Namespace) -> None:
    if not call.question or arguments.yes or not sys.stdin.isatty():
        return
    question = call.question.format(", ".join(map(str, _given(call, arguments).values())))
    if ask(f"{output.harmless(question)} [y/N] ").lower() not in ("y", "yes"):
        raise Failure(REFUSED, "nothing was done")


def _path_in(variable: str) -> Path | None:
    return Path(value) if (value := os.environ.get(variable)) else None


def _destination(argument: Argument) -> str:
    """Kept apart from the common options, since `--by` fills a field that is also called `user`."""
    return f"field_{argument.field}"


def _add(parser: argparse._ActionsContainer, argument: Argument) -> None:
    keywords = dict(argument.keywords)
    if "choices" not in keywords and "const" not in keywords:
        keywords.setdefault("metavar", argument.field.upper())
    if argument.flag.startswith("-"):
        parser.add_argument(argument.flag, dest=_destination(argument), **keywords)
    else:
        keywords.setdefault("metavar", "|".join(keywords.get("choices", ())))
        parser.add_argument(_destination(argument), **keywords)


def _add_common(parser: argparse.ArgumentParser) -> None:
    """These may stand before or after the command."""
    group = parser.add_argument_group("for every command", argument_default=argparse.SUPPRESS)
    group.add_argument("--url", help="the venue's address (VENUE_URL)")
    group.add_argument("--config", type=Path, metavar="FILE", help="take the address from the venue's configuration")
    group.add_argument("--user", help="who logs in (VENUE_USER)")
    group.add_argument("--ca", type=Path, metavar="FILE", help="trust this certificate authority (VENUE_CA)")
    group.add_argument("--allow-http", action="store_true", help="permit plain HTTP to another machine")
    group.add_argument("--json", action="store_true", help="print the venue's answer as it is")
    group.add_argument("--yes", action="store_true", help="do not ask before a dangerous act")


def _command_list() -> str:
    lines = []
    for title, calls in GROUPS.items():
        lines += [f"{title}:", *(f"  {call.name:21}{call.summary}" for call in calls)]
        lines += [f"  {'export':21}{export.SUMMARY}", ""] if title == "Oversight" else [""]
    return "\n".join(lines)
