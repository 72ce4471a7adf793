"""A node's life: it stands by, leads when it wins the lease, and stands by again when it loses it."""

import asyncio
import gc
import signal
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack
from typing import Any, Protocol, TypeVar

import structlog

from venue.cluster.errors import Deposed
from venue.cluster.groups.ledger import Ledger
from venue.cluster.jetstream.stream import Stream
from venue.cluster.metrics import ClusterMetrics
from venue.cluster.replication.replica import Replica
from venue.cluster.replication.term import Term
from venue.cluster.roles.leader import Leader
from venue.cluster.roles.lobby import Lobby
from venue.cluster.roles.standby import Standby
from venue.cluster.tasks import cancel
from venue.config.loader import ConfigError, load_again
from venue.config.model import Config, DialTls
from venue.logins.watch import LoginWatch
from venue.runtime.backend import Backend
from venue.runtime.certificates import CertificateWatch
from venue.runtime.garbage import collect_garbage
from venue.runtime.metrics import Metrics

log = structlog.get_logger()
T = TypeVar("T")


class Service(Protocol):
    config: Config

    async def start(self) -> None: ...
    async def wait(self) -> None: ...
    async def stop(self) -> None: ...
    def request_stop(self) -> None: ...
    def request_reload(self) -> None: ...


class Node:
    def __init__(self, config: Config, make_service: Callable[[Config, Backend], Service]) -> None:
        assert config.cluster
        self._config, self._settings, self._make_service = config, config.cluster, make_service
        self._stream, self._shared = Stream.of_group(config.cluster), Stream.shared(config.cluster)
        self._ledger = Ledger(self._shared)
        self._metrics = ClusterMetrics(config.cluster.group, self._ledger)
        self._service: Service | None = None
        self._stopping, self._reload_wanted = asyncio.Event(), asyncio.Event()

    async def run(self) -> None:
        """Until SIGTERM or SIGINT, reloading on SIGHUP. Raises what `Service.run` does, and ClusterError."""
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, self._request_stop)
        loop.add_signal_handler(signal.SIGINT, self._request_stop)
        loop.add_signal_handler(signal.SIGHUP, self._request_reload)
        async with AsyncExitStack() as opened:
            surveyed = Stream.of_group(self._settings)  # so that its time-outs never cost the writer its connection
            for stream in (self._stream, self._shared, surveyed):
                stream.connection.tls = self._latest_tls
                opened.push_async_callback(stream.aclose)
            opened.push_async_callback(cancel, asyncio.create_task(self._metrics.survey(surveyed)))
            while not self._stopping.is_set():
                await self._take_part()

    def _latest_tls(self) -> DialTls | None:
        cluster = (self._service.config if self._service else self._config).cluster
        return cluster.tls if cluster else None

    async def _take_part(self) -> None:
        record = Replica(
            self._config.data_dir, self._config.sandbox is not None, self._stream.name, self._config.record
        )
        try:
            if term := await self._stand_by(record):
                await self._lead(record, term)
        finally:
            self._metrics.role = None
            await record.close()

    async def _stand_by(self, record: Replica) -> Term | None:
        standby = self._metrics.role = Standby(self._config, self._settings, self._stream, self._ledger, record)
        metrics = Metrics(record)
        certificates = CertificateWatch(lambda: self._config)
        logins = LoginWatch(self._config, record)
        await logins.read(self._config)
        for collector in (metrics, self._metrics, certificates, logins):
            metrics.registry.register(collector)
        gc.collect()  # the last term's core, which would otherwise be frozen with all else
        async with AsyncExitStack() as opened:
            lobby = Lobby(self._config, metrics.render)
            opened.push_async_callback(lobby.close)
            http_port, metrics_port = await lobby.open()
            reloading = self._reload_standby(standby, lobby, logins, metrics)
            for work in (collect_garbage(lambda: record.head.number), reloading, certificates.run()):
                opened.push_async_callback(cancel, asyncio.create_task(work))
            record.archive.start()
            node, group = self._settings.node, self._settings.group
            log.info("standing_by", node=node, group=group, http_port=http_port, metrics_port=metrics_port)
            return await self._unless_stopped(standby.until_leading())

    async def _lead(self, record: Replica, term: Term) -> None:
        leader = self._metrics.role = Leader(self._config, self._settings, record, term, self._ledger, self._metrics)
        self._metrics.takeovers += 1
        log.info("leading", node=self._settings.node, group=self._settings.group, entry=record.head.number)
        try:
            await self._unless_stopped(leader.prepare(self._config))
            if not self._stopping.is_set():
                await self._serve(leader)
        except Deposed as error:
            self._metrics.depositions += 1
            log.warning("deposed", cause=str(error))
        finally:
            await leader.resign()

    async def _serve(self, leader: Leader) -> None:
        service = self._service = self._make_service(self._config, leader)
        if self._reload_wanted.is_set():
            self._reload_wanted.clear()
            service.request_reload()
        try:
            await service.start()
            try:
                await service.wait()
            finally:
                await service.stop()
        finally:
            self._config, self._service = service.config, None

    async def _unless_stopped(self, work: Coroutine[Any, Any, T]) -> T | None:
        working, stopping = asyncio.create_task(work), asyncio.create_task(self._stopping.wait())
        try:
            await asyncio.wait([working, stopping], return_when=asyncio.FIRST_COMPLETED)
        finally:
            await cancel(stopping)
            await cancel(working)
        return None if working.cancelled() else working.result()

    async def _reload_standby(self, standby: Standby, lobby: Lobby, logins: LoginWatch, metrics: Metrics) -> None:
        while await self._reload_wanted.wait():
            self._reload_wanted.clear()
            try:
                config = await asyncio.to_thread(load_again, self._config)
                await logins.read(config)
            except asyncio.CancelledError:
                self._reload_wanted.set()  # it has won the lease meanwhile, and reloads as the leader
                raise
            except ConfigError as error:
                metrics.reloads.labels("refused").inc()
                log.error("reload_refused", cause=str(error))
            else:
                self._config = config
                standby.reconfigure(config)
                lobby.reconfigure(config)
                metrics.reloads.labels("applied").inc()
                log.info("reloaded", by="SIGHUP")

    def _request_stop(self) -> None:
        self._stopping.set()
        if self._service:
            self._service.request_stop()

    def _request_reload(self) -> None:
        if self._service:
            self._service.request_reload()
        else:
            self._reload_wanted.set()
