"""Answers as tables and stories. Clients chose some of this text, so a terminal is given nothing that it would obey."""

import re
from collections.abc import Iterator
from typing import Any

Row = dict[str, Any]
_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)(?:\.\d+)?Z")
_FIGURE = re.compile(r"-?[\d,]+(\.\d+)?|-")
_UNGROUPED = ("next_in", "next_out", "status")  # figures that people compare with a FIX log, or know by sight
_MOST_STRANGERS = 5
_EVIDENCE = {
    "shown": "Evidence:",
    "withheld": "The evidence is withheld while anything in it is live.",
    "none": "This kind of alert has no evidence.",
}


def harmless(text: str) -> str:
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def show(answer: Any, columns: list[str]) -> Iterator[str]:
    if isinstance(answer, list):
        yield from table(answer, columns) if answer else ["None."]
        return
    fields = {name: answer[name] for name in columns or answer}
    width = max(map(len, fields), default=0)
    for name, value in fields.items():
        if not isinstance(value, list):
            yield f"{_title(name):{width}}  {_cell(name, value)}"
    for name, value in fields.items():
        if isinstance(value, list) and (value or name != "warnings"):
            yield f"{_title(name)}:" if value else f"{_title(name)}: none"
            lines = table(value, []) if value and isinstance(value[0], dict) else map(harmless, value)
            yield from (f"  {line}" for line in lines)


def table(rows: list[Row], columns: list[str]) -> Iterator[str]:
    columns = [name for name in columns or rows[0] if name in rows[0]]  # an older venue gives fewer
    lines = [[name.upper() for name in columns], *([_cell(name, row[name]) for name in columns] for row in rows)]
    by_column = list(zip(*lines, strict=True))
    widths = [max(map(len, cells)) for cells in by_column]
    right = [all(_FIGURE.fullmatch(cell) for cell in cells[1:]) and set(cells[1:]) != {"-"} for cells in by_column]
    for line in lines:
        cells = zip(line, widths, right, strict=True)
        yield "  ".join(cell.rjust(width) if figure else cell.ljust(width) for cell, width, figure in cells).rstrip()


def story(steps: list[Row]) -> Iterator[str]:
    for step in steps:
        notes = [step["rule"], step["code"], step["bid"] and f"quote {step['bid']} / {step['ask']}"]
        notes += [step["by"] and f"by {step['by']}", step["see"] and f"see {step['see']}"]
        said = ", ".join(filter(None, notes))
        yield harmless(f"{step['time']}  {step['text']}{f'  [{said}]' if said else ''}")
        if step["orders"]:
            yield from (f"    {line}" for line in table(step["orders"], []))


def case(answer: Row) -> Iterator[str]:
    yield from show(answer["alert"], [])
    yield from (harmless(f"{review['time']}  {review['action']} by {review['by']}") for review in answer["reviews"])
    yield from ("", _EVIDENCE[answer["evidence"]])
    for step in answer["steps"]:
        quote = f"quote {step['bid']} / {step['ask']}, " if step["bid"] else ""
        yield harmless(f"{step['time']}  {step['text']}  [{quote}see {', '.join([step['see'], *step['others']])}]")


def scorecard(card: Row, columns: list[str]) -> Iterator[str]:
    yield from table([*card["days"], card | {"day": "all"}], ["day", *columns])


def sessions(rows: list[Row], incidents: list[Row], columns: list[str]) -> Iterator[str]:
    """Below the table comes each session's latest incident, and the latest few of peers that named none."""
    yield from show(rows, columns)
    latest = [{"time": r["cause_time"], "session": r["name"], "cause": r["cause"]} for r in rows if r.get("cause")]
    strangers = [row | {"session": f"({row['peer']})"} for row in incidents if not row["session"]][:_MOST_STRANGERS]
    if causes := sorted(latest + strangers, key=lambda row: row["time"], reverse=True):
        yield from ("", *table(causes, ["time", "session", "cause"]))


def messages(newest_first: list[Row]) -> Iterator[str]:
    if not newest_first:
        yield "None."
    for message in reversed(newest_first):
        yield harmless(f"{message['time']}  {message['direction']:3}  {message['seq']}  {message['name']}")
        for field in message["fields"]:
            meaning = f"  ({field['meaning']})" if field["meaning"] else ""
            yield harmless(f"  {field['tag']:7} {field['name'] or '':24} {field['value']}{meaning}")


def calendars(markets: list[Row]) -> Iterator[str]:
    for market in markets:
        known = f" Its holidays are known until {market['known_until']}." if market["known_until"] else ""
        yield harmless(f"{market['market']}: {market['from']} to {market['to']}. T+{market['settlement_days']}.{known}")
        days = [_calendar_day(day) for day in market["days"]]
        yield from (f"  {line}" for line in (table(days, []) if days else ["Nothing out of the ordinary."]))


def _calendar_day(day: Row) -> Row:
    notes = [day["name"]]
    if day["kind"] in ("half_day", "special_hours"):
        ends = (("the block book ends", day["block_ends"]), ("the exchange closes", day["exchange_closes"]))
        notes += [f"{what} at {time[11:16]}Z" for what, time in ends if time]
    notes.append(day["settlement_day"] and not day["settles"] and "nothing settles")
    notes += [f"{currency} lines settle {due}" for currency, due in day["currency_settlement"].items()]
    notes.append(day["doubt"] and f"to be checked: {day['doubt']}")
    said = "; ".join(filter(None, notes))
    return {"day": day["day"], "kind": day["kind"], "trades_settle": day["settlement_day"], "notes": said}


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _cell(name: str, value: Any) -> str:
    if value is None or value == []:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return str(value) if name in _UNGROUPED else f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.3f}"
    if isinstance(value, list):
        return ("; " if name in ("changes", "quarters") else ", ").join(_cell(name, item) for item in value)
    if isinstance(value, dict):
        return harmless(_brief(value))
    return f"{found[1]} {found[2]}Z" if (found := _TIME.fullmatch(value)) else harmless(value)


def _brief(item: Row) -> str:
    if "opens" in item:
        return f"{item['book']} {item['opens'][11:16]}-{item['closes'][11:16]}Z"
    if "cause" in item:
        return f"{item['stocks']:,} {item['label']}"
    if "bps" in item:
        return f"{item['bps']} bps at {item['seconds']:g} s"
    if item.keys() == {"kind", "count"}:
        return f"{item['count']:,} {item['kind']}"
    if "connected" in item:
        return f"{item['session']} {'up' if item['connected'] else 'DOWN'}"
    return " ".join(f"{name}={_cell(name, value)}" for name, value in item.items())
