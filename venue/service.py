"""A whole venue on one event loop: the record, the core, the FIX gateway and the web server."""

import asyncio
import os
import secrets
import signal
import socket
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from functools import partial
from typing import Any

import structlog

from venue.config.changes import describe
from venue.config.loader import ConfigError, load_again
from venue.config.model import Address, Config
from venue.core.engine import RULES_VERSION, Engine
from venue.core.model.commands import Start
from venue.fix.gateway import Gateway
from venue.logins.accounts import BY_THE_FILE, Accounts
from venue.record.record import Record
from venue.record.recovery.recovery import collector_paused
from venue.runtime.backend import Backend
from venue.runtime.certificates import CertificateWatch
from venue.runtime.clock import Clock
from venue.runtime.garbage import collect_garbage
from venue.runtime.metrics import Metrics
from venue.runtime.sequencer import Sequencer
from venue.runtime.stopped import Stopped
from venue.web.http.listener import Listener
from venue.web.pages import metrics_listener
from venue.web.server import WebServer

log = structlog.get_logger()
MOST_STOP_S = 10  # for each server


class CannotListen(Exception):
    """A port is busy, or its address is not this machine's."""


class Service:
    """`start`, `wait` and `stop` it, or `run` it as a process's whole job."""

    record: Record
    metrics: Metrics
    sequencer: Sequencer
    accounts: Accounts
    gateway: Gateway
    web: WebServer
    _metrics_listener: Listener
    _certificates: CertificateWatch

    def __init__(self, config: Config, backend: Backend | None = None) -> None:
        self.config = config
        self._backend = backend or Backend()
        self._serving = False
        self.fix_port = self.http_port = 0
        self.metrics_port: int | None = None  # of a listener of their own
        self._started = AsyncExitStack()
        self._ending = asyncio.Event()
        self._failure: BaseException | None = None
        self._reloading = asyncio.Lock()
        self._signalled_reload: asyncio.Task[None] | None = None
        self._reload_wanted = False

    @property
    def ready(self) -> bool:
        return self._serving and self._backend.leading

    async def run(self) -> None:
        """Serve until SIGTERM or SIGINT, reloading on SIGHUP."""
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, self.request_stop)
        loop.add_signal_handler(signal.SIGINT, self.request_stop)
        loop.add_signal_handler(signal.SIGHUP, self.request_reload)
        await self.start()
        try:
            await self.wait()
        finally:
            await self.stop()

    async def start(self) -> None:
        """Raises RecordError or CannotListen, with nothing left open."""
        try:
            with collector_paused():
                await self._begin_run(await self._assemble())
            self.fix_port = await self._listen("FIX", self.config.fix.listen, self.gateway.start, self.gateway.stop)
            self.http_port = await self._listen("HTTP", self.config.http.listen, self.web.start, self.web.stop)
            if settings := self.config.metrics:
                start, stop = partial(self._metrics_listener.start, settings), self._metrics_listener.stop
                self.metrics_port = await self._listen("metrics", settings.listen, start, stop)
        except BaseException:
            await self.stop()
            raise
        self.record.loaded()
        self._keep_running(collect_garbage(lambda: self.record.head.number))
        self._keep_running(self._certificates.run())
        self.record.archive.start()
        self._log_warnings()
        self._serving = True
        ports = {"fix_port": self.fix_port, "http_port": self.http_port, "metrics_port": self.metrics_port}
        log.info("ready", **ports, sandbox=self.config.sandbox is not None)
        if self._reload_wanted:
            self.request_reload()

    def request_stop(self) -> None:
        self._ending.set()

    async def wait(self) -> None:
        """Until asked to stop. Raises whatever stopped the core or the disk."""
        await self._ending.wait()
        if self._failure:
            raise self._failure

    async def stop(self) -> None:
        """Log sessions out, store what follows from that, and close. Raises what has failed, if anything has."""
        was_ready, self._serving = self._serving, False
        self._ending.set()
        await self._started.aclose()
        if self._failure:
            raise self._failure
        if was_ready:
            log.info("stopped")

    async def reload(self, by: str) -> list[str]:
        """Read the configuration again and apply it whole, or raise ConfigError. Returns the changes in words."""
        async with self._reloading:
            try:
                config, changes = await asyncio.to_thread(self._read_changes)
                hashed = await self.accounts.prepare(config)
                await self._backend.approve(config)
            except ConfigError:
                self.metrics.reloads.labels("refused").inc()
                raise
            # With no pause in between, so that the core and the servers never disagree about who exists.
            self.config = config
            try:
                changes += tuple(self.accounts.configure(config, hashed, reloading=True))
                self._configure_core(by, changes)
                in_force = self.accounts.in_force()
                self.record.configure(config.record)
                self.gateway.reconfigure(in_force)
                self.web.reconfigure(in_force)
                if config.metrics:
                    self._metrics_listener.reconfigure(config.metrics)
            except Exception as error:
                self._fail(error)  # half a configuration must not trade, and a restart applies the whole
                raise Stopped from error
            await self.sequencer.stored()
        self.metrics.reloads.labels("applied").inc()
        self._log_warnings()
        log.info("reloaded", by=by, changes=len(changes))
        return list(changes)

    async def _assemble(self) -> list[str]:
        """Returns how the configuration has changed the record's logins."""
        self.record = self._backend.open_record(self.config)
        self._started.push_async_callback(self.record.close)
        self._backend.take_up(self.record)
        engine = Engine(self.record.load_table)
        clock = Clock(self.config.sandbox, max(engine.now_us, self.record.time_us))
        self.metrics = Metrics(self.record)
        self.sequencer = self._backend.sequencer(engine, self.metrics, clock)
        self.accounts = accounts = Accounts(self.config, self.sequencer, self.record)
        if engine.restores.is_due:
            accounts.after_restore()
        login_changes = accounts.configure(self.config, await accounts.prepare(self.config), reloading=False)
        in_force = accounts.in_force()
        self.gateway = Gateway(in_force, self.sequencer, self.record, accounts.vet_session)
        self.web = WebServer(in_force, self.sequencer, self.record, accounts, self)
        self.sequencer.outlets += [self.gateway, self.web, accounts]
        self.metrics.watch(self.sequencer)
        self._metrics_listener = metrics_listener(self.metrics.render)
        self._certificates = CertificateWatch(lambda: self.config, self.sequencer.submit)
        for collector in (self.gateway, accounts, self._certificates, *self._backend.collectors):
            self.metrics.registry.register(collector)
        return login_changes

    async def _begin_run(self, login_changes: list[str]) -> None:
        self._keep_running(self.sequencer.run())
        self._started.push_async_callback(self._store_the_rest)
        self.sequencer.submit(Start(secrets.token_hex(32), RULES_VERSION))
        self._configure_core("start-up")
        if login_changes:
            self.accounts.note(BY_THE_FILE, *login_changes)
        self._backend.begin()
        await self.sequencer.stored()

    def _configure_core(self, by: str, changes: tuple[str, ...] = ()) -> None:
        setup = self.accounts.with_users(self._backend.setup(self.config))
        self.sequencer.submit(self.sequencer.engine.changes_to(setup, self.config.instruments, by, changes))
        self.accounts.announce()

    async def _store_the_rest(self) -> None:
        with suppress(Stopped):
            await self.sequencer.stored()

    async def _listen(
        self, name: str, address: Address, start: Callable[[], Awaitable[int]], stop: Callable[[], Awaitable[None]]
    ) -> int:
        self._started.push_async_callback(_stop_server, name, stop)
        try:
            return await start()
        except OSError as error:
            plain = type(error) is not socket.gaierror and error.errno and "attempting to bind" in str(error)
            cause = os.strerror(error.errno or 0) if plain else error.strerror or type(error).__name__
            raise CannotListen(f"cannot serve {name} on {address.host}:{address.port}: {cause}") from None

    def _keep_running(self, work: Awaitable[None]) -> None:
        """The venue stops if this work fails."""

        def ended(task: asyncio.Future[None]) -> None:
            if not task.cancelled() and (error := task.exception()):
                self._fail(error)

        task = asyncio.ensure_future(work)
        task.add_done_callback(ended)
        self._started.push_async_callback(_cancel, task)

    def _fail(self, error: BaseException) -> None:
        self._failure = self._failure or error
        self._serving = False
        self._ending.set()

    def _read_changes(self) -> tuple[Config, tuple[str, ...]]:
        config = load_again(self.config)
        return config, tuple(describe(self.config, config))

    def request_reload(self) -> None:
        self._reload_wanted = True
        if self._serving and (self._signalled_reload is None or self._signalled_reload.done()):
            self._signalled_reload = asyncio.create_task(self._reload_on_signal())

    async def _reload_on_signal(self) -> None:
        while self._reload_wanted and self._serving:
            self._reload_wanted = False
            try:
                await self.reload("SIGHUP")
            except ConfigError as error:
                log.error("reload_refused", cause=str(error))
            except Exception as error:
                log.error("reload_failed", exc_info=error)

    def _log_warnings(self) -> None:
        for warning in self.config.warnings:
            log.warning("configuration", warning=warning)


async def _stop_server(name: str, stop: Callable[[], Awaitable[None]]) -> None:
    """One server's trouble must not keep the other, or the record, from closing."""
    try:
        await asyncio.wait_for(stop(), MOST_STOP_S)
    except Exception as error:
        log.warning("stopped_untidily", server=name, exc_info=error)


async def _cancel(task: asyncio.Future[Any]) -> None:
    task.cancel()
    await asyncio.wait([task])
