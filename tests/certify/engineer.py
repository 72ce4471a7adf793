"""A client's engineer, who reads what `venue certify` prints and has an engine do it."""

import os
import queue
import re
import threading
import uuid
from contextlib import contextmanager

from tests.support import forked
from tests.support.process import merged, write_config

PATIENT = {"markets": {"HK": {"conditionals": {"firm_up": 60}}}}
_REQUESTS = {"order": "D", "amend": "G", "cancel": "F", "conditional": "D", "logout": "D"}


class Engineer:
    """Its desk has `connect(port, new_day)`, `send(kind, fields)`, `log_out()`, `work()` and a list of `reports`."""

    def __init__(self, process, desk):
        self._desk, self._lines = desk, queue.Queue()
        self._step, self._port, self._order, self._read = "", 0, {}, 0
        self.printed = []
        threading.Thread(target=lambda: [*map(self._lines.put, process.stdout), self._lines.put(None)]).start()

    def follow(self):
        while True:
            self._desk.work()
            self._answer_reports()
            try:
                line = self._lines.get(timeout=0.005)
            except queue.Empty:
                continue
            if line is None:
                return
            self.printed.append(line)
            if found := re.match(r"Step \d+ of \d+: (\S+)", line):
                self._step = found[1]
            elif self._step and not re.match(r"  (passed|FAILED|A logon failed)|\S|$", line) and "|" not in line:
                self._obey(line)

    def _obey(self, line):
        if self._step == "logon":
            self._port = int(re.search(r"127.0.0.1:(\d+)", line)[1])
        if self._step in ("logon", "daily-reset"):
            self._desk.connect(self._port, new_day=self._step != "logon")
        elif kind := _REQUESTS.get(self._step):
            told = {int(tag): value for tag, value in re.findall(r"(\d+)=([\w.]*\w)", line.partition(" Answer")[0])}
            known = {tag: self._order[tag] for tag in (55, 54, 38)} if kind == "F" else {21: "1"}
            self._order = known | told | {11: uuid.uuid4().hex}
            self._desk.send(kind, self._order)

    def _answer_reports(self):
        reports, self._read = self._desk.reports[self._read :], len(self._desk.reports)
        for report in reports:
            if 23014 in report and report.get(23012) == "R":
                self._desk.send("D", self._order | {11: uuid.uuid4().hex, 23012: "F", 23014: report[23014]})
            elif self._step == "logout" and report.pick(11, 39) == (self._order[11], "0"):
                self._desk.log_out()


@contextmanager
def certifying(folder, session, changes, *options):
    path = write_config(folder, merged(PATIENT, changes))
    reading, writing = os.pipe()
    with open(reading) as printed:
        with open(writing, "w") as output:
            arguments = ["certify", path, session, "--report", folder / "report.txt", *options]
            process = forked.launch(arguments, output, output)
        process.stdout = printed
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def certify(folder, session, changes, desk, *options):
    """The exit status, and each step's line of the report."""
    with certifying(folder, session, changes, "--wait", "30", *options) as process:
        try:
            Engineer(process, desk).follow()
        finally:
            desk.close()
        return process.wait(60), outcomes(folder)


def outcomes(folder):
    lines = (folder / "report.txt").read_text().split("\n\n")[1].splitlines()
    return {line[11:23].strip(): f"{line[:9].strip()} {line[25:]}".strip() for line in lines}
