"""Scheduled resets for a venue that keeps crashing. A day is a minute of its clock, so that orders outlast it."""

import json
from contextlib import suppress
from http.client import HTTPException

from tests.support.http_client import HttpClient


class Days:
    def __init__(self, config, sessions, counts):
        self._config, self._sessions, self._counts = config, sessions, counts
        self._minute = self._reset_minute = 0
        self._has_started = True

    @property
    def is_planned(self):
        return self._reset_minute > self._minute

    @property
    def can_turn(self):
        """A reset gives up what lies beyond an open gap, and these sessions are to lose nothing."""
        return self.is_planned and not any(session.has_gap for session in self._sessions)

    def before_a_start(self):
        """A reset stays in the configuration until the venue has surely passed it."""
        if self._has_started:
            self._reset_minute = self._minute + 1
            self._write()

    def started(self):
        self._has_started = True

    def turn(self, http_port=None):
        """Pass the reset: now if the venue is running, and in any case by its next start."""
        self._minute, self._has_started = self._reset_minute, False
        self._write()
        for session in self._sessions:
            session.new_day = True
        self._counts[f"scheduled resets {'under load' if http_port else 'while down'}"] += 1
        if http_port:
            with suppress(OSError, HTTPException):
                return HttpClient(http_port, "olga").send("POST", "/api/v1/sandbox/clock", {"to": self._now})
        return None

    @property
    def _now(self):
        return f"2026-03-10T{_time(self._minute)}:00Z"

    def _write(self):
        config, names = json.loads(self._config.read_text()), {session.name for session in self._sessions}
        config["sandbox"]["clock"] = self._now
        for firm in config["firms"].values():
            for name in names & firm.get("sessions", {}).keys():
                firm["sessions"][name]["reset_at"] = _time(self._reset_minute)
        self._config.write_text(json.dumps(config))


def _time(minute):
    return f"{2 + minute // 60:02}:{minute % 60:02}"
