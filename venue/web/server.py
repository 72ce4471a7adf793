"""The venue's HTTP server, and its outlet to the desktops."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from starlette.routing import Route as Path
from starlette.routing import Router

from venue.config.model import Config
from venue.core.views.firms import ClientViews
from venue.logins.accounts import Accounts
from venue.record.batch import Batch
from venue.record.record import Record
from venue.runtime.sequencer import Outlet, Sequencer
from venue.web.access.logins import Logins
from venue.web.access.pacing import Pacing
from venue.web.call import Service, Venue
from venue.web.dispatch import Endpoint
from venue.web.http.listener import Listener
from venue.web.http.routes import PREFIX, Route
from venue.web.live.streams import Streams
from venue.web.pages import open_routes
from venue.web.table import all_parts, all_routes


class WebServer:
    def __init__(
        self, config: Config, sequencer: Sequencer, record: Record, accounts: Accounts, service: Service
    ) -> None:
        engine = sequencer.engine
        views = ClientViews(
            engine.participants,
            engine.markets,
            engine.listing,
            engine.operations,
            engine.orders,
            engine.trades,
            lambda: engine.now_us,
            sequencer.clock.now_us,
        )
        pacing = Pacing()
        streams = Streams(sequencer, views, pacing, config.http.max_streams_per_user)
        logins = Logins(config, accounts)
        self._venue = venue = Venue(config, sequencer, record, service, accounts, logins, views, streams, pacing)
        venue.parts.update({kind: kind(venue) for kind in all_parts()})
        self._outlets: list[Outlet] = [streams, *venue.parts.values()]
        self._listener = Listener(_application(venue))

    async def start(self) -> int:
        for part in self._venue.parts.values():
            await part.start()
        return await self._listener.start(self._venue.config.http)

    async def stop(self) -> None:
        self._venue.streams.close()
        await self._listener.stop()
        self._venue.logins.close()
        for part in self._venue.parts.values():
            await part.stop()

    def reconfigure(self, config: Config) -> None:
        self._venue.config = config
        self._listener.reconfigure(config.http)
        self._venue.logins.reconfigure(config)

    def seal(self, batch: Batch) -> Callable[[], None] | None:
        releases = [release for outlet in self._outlets if (release := outlet.seal(batch))]
        return partial(_release_all, releases) if releases else None


def _release_all(releases: list[Callable[[], None]]) -> None:
    for release in releases:
        release()


def _application(venue: Venue) -> Router:
    by_path: defaultdict[str, list[Route]] = defaultdict(list)
    for route in all_routes(sandbox=venue.config.sandbox is not None):
        by_path[route.path].append(route)
    # A fixed path wins over one with a parameter in its place.
    paths = sorted(by_path, key=lambda path: path.count("{"))
    api = [Path(PREFIX + path, Endpoint(venue, by_path[path])) for path in paths]
    return Router([*api, *open_routes(venue)], redirect_slashes=False, default=Endpoint(venue, []))
