"""Runs the checklist on its sandbox, and reports."""

import asyncio
import signal
from collections.abc import Callable, Collection, Iterator
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from venue import __version__
from venue.certify.checklist import STEPS, Checklist, Step
from venue.certify.stage import Stage
from venue.certify.watch import Failed, Watch
from venue.config.model import Config, FixSession
from venue.service import Service

_MOST_SHOWN = 8  # messages of a failed step


class Result(NamedTuple):
    step: str
    outcome: Literal["passed", "FAILED", "not tried", "skipped"]
    why: str = ""
    messages: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.outcome:9}  {self.step:12}  {self.why}".rstrip()


class Certification:
    def __init__(self, config: Config, settings: FixSession, tell: Callable[[str], None]) -> None:
        self._config, self._settings, self._tell = config, settings, tell
        self._results: dict[str, Result] = {}

    @property
    def passed(self) -> bool:
        return all(result.outcome in ("passed", "skipped") for result in self._all_results())

    async def run(self, symbol: str | None, wait_s: float, skipped: Collection[str]) -> None:
        """Until the last step, or SIGINT or SIGTERM."""
        service = Service(self._config)
        await service.start()
        try:
            stage, watch = Stage(service, self._settings, symbol), Watch(service.gateway, self._settings.name, wait_s)
            address = f"{self._config.fix.listen.host}:{service.fix_port}{' over TLS' if self._config.fix.tls else ''}"
            checklist = Checklist(stage, watch, address, lambda text: self._tell(f"  {text}"))
            leading = asyncio.create_task(self._lead(checklist, watch, skipped))
            for stop_signal in (signal.SIGINT, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(stop_signal, leading.cancel)
            await asyncio.wait([leading])
            if not leading.cancelled():
                leading.result()
        finally:
            await service.stop()

    def report(self) -> Iterator[str]:
        settings, results = self._settings, self._all_results()
        passed = sum(result.outcome == "passed" for result in results)
        yield f"Certification of {settings.name} ({settings.firm}, FIX {settings.version}) by block-venue {__version__}"
        verdict = "PASSED" if self.passed else "NOT PASSED"
        yield f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC: {verdict}, with {passed} of {len(results)} steps"
        yield ""
        yield from map(str, results)
        for result in results:
            if result.messages:
                yield from ("", f"The last messages of {result.step}:", *(f"  {line}" for line in result.messages))

    def _all_results(self) -> list[Result]:
        return [self._results.get(step.name) or Result(step.name, "not tried", "it was stopped") for step in STEPS]

    async def _lead(self, checklist: Checklist, watch: Watch, skipped: Collection[str]) -> None:
        for number, step in enumerate(STEPS, 1):
            result = Result(step.name, "skipped") if step.name in skipped else self._obstacle(step, watch)
            if result is None:
                self._tell(f"Step {number} of {len(STEPS)}: {step.name}")
                result = await _attempt(step, checklist, watch)
                self._tell(f"  {result.outcome}{result.why and ': '}{result.why}")
            self._results[step.name] = result

    def _obstacle(self, step: Step, watch: Watch) -> Result | None:
        if step.needs and self._results[step.needs].outcome != "passed":
            return Result(step.name, "not tried", f"it needs {step.needs}")
        if step.needs not in ("", "logout") and not watch.is_logged_on:
            return Result(step.name, "not tried", f"the session was down: {watch.session.status().cause}")
        return None


async def _attempt(step: Step, checklist: Checklist, watch: Watch) -> Result:
    watch.recent.clear()
    try:
        return Result(step.name, "passed", await step.run(checklist))
    except Failed as failure:
        await watch.settle()
        return Result(step.name, "FAILED", str(failure), tuple(seen.line for seen in watch.recent[-_MOST_SHOWN:]))
