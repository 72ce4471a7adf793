"""`venue ctl export`: begin a report, follow it, and save its file whole or not at all."""

import argparse
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from venue.ctl.client import BAD_USE, REFUSED, UNREACHABLE, Client, Failure, Query
from venue.runtime.progress import Progress

SUMMARY = "save a report as CSV or xlsx"
_CHUNK_BYTES = 2**16
_REPORTS = ("activity", "trades", "allocations", "volumes", "scorecards", "access-log", "statistics")
_FILTERS = ("firm", "symbol", "state", "from", "to")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("report", choices=_REPORTS)
    parser.add_argument("file", type=Path, help="ending in .csv or .xlsx")
    parser.add_argument("--firm", help="whose activity, or only this firm's trades, allocations or scorecard")
    parser.add_argument("--state", help="only allocations in this state, such as export")
    parser.add_argument("--symbol", help="only trades in this stock")
    parser.add_argument("--from", metavar="DAY", help="the first day, as 2026-03-10")
    parser.add_argument("--to", metavar="DAY", help="the last day")
    parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")


def check(arguments: argparse.Namespace) -> None:
    path = arguments.file
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise Failure(BAD_USE, "the file's name must end in .csv or .xlsx")
    if path.exists() and not arguments.overwrite:
        raise Failure(BAD_USE, f"{path} exists; --overwrite replaces it")
    if not os.access(path.parent, os.W_OK):
        raise Failure(BAD_USE, f"cannot write in {path.parent}")
    if arguments.report == "activity" and not arguments.firm:
        raise Failure(BAD_USE, "an activity report needs --firm")


def run(client: Client, arguments: argparse.Namespace) -> dict[str, object]:
    given = {name: value for name in _FILTERS if (value := getattr(arguments, name))}
    given["format"] = arguments.file.suffix[1:].lower()
    if arguments.report == "allocations":  # it is short, so it comes at once
        with Progress() as progress:
            return _save(client, "/ops/allocations/file", given, arguments.file, progress)
    path = f"/ops/exports/{arguments.report}"
    if arguments.report == "activity":
        path += f"/{quote(given.pop('firm'), safe='', errors='surrogateescape')}"
    job = client.call("POST", path, given)
    place = f"/exports/{job['id']}"
    try:
        with Progress() as progress:
            while job["state"] in ("waiting", "running"):
                progress("Making the report", job["percent"], 100)
                job = client.call("GET", place, {"wait": "true"})
            if job["state"] == "failed":
                raise Failure(REFUSED, job["message"])
            return _save(client, f"{place}/file", {}, arguments.file, progress)
    finally:
        with suppress(Failure):
            client.call("DELETE", place)


def _save(client: Client, place: str, query: Query, path: Path, progress: Progress) -> dict[str, object]:
    """Only its owner can read the file, as it names clients' trades."""
    descriptor, unfinished = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with open(descriptor, "wb") as file, client.open("GET", place, query) as response:
            size_bytes = response.length or 0
            while chunk := response.read(_CHUNK_BYTES):
                file.write(chunk)
                progress("Saving", file.tell(), size_bytes)
            if file.tell() != size_bytes:
                raise Failure(UNREACHABLE, "the download was cut short")
        os.replace(unfinished, path)
    finally:
        Path(unfinished).unlink(missing_ok=True)
    return {"file": str(path), "bytes": size_bytes}
