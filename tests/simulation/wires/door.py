"""Stands in for the venue's links: frames each message, and hands it to the real parser and translator."""

from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

from tests.simulation.auditor.market.news import BrokerSays, FeedSays, FeedStatus
from tests.simulation.wires.brokers import BrokerWire
from tests.simulation.wires.feed import FeedWire
from tests.simulation.world import BROKERS, FEED
from venue.config.model import FixSession
from venue.core.kernel.store import Table
from venue.core.model.commands import Connect, Disconnect, FeedPace
from venue.core.model.units import SECOND
from venue.fix.peers import peer
from venue.fix.peers.brokers.broker import Broker
from venue.fix.peers.complaints import Complaints
from venue.fix.peers.feeds.feed import Feed
from venue.fix.peers.values import Unreadable
from venue.fix.wire.dictionary import checked_tags
from venue.fix.wire.framing import SOH, frame, timestamp
from venue.fix.wire.inbound import Routine, parse_leniently

VERSION = "4.4"


class Door:
    def __init__(self, world):
        self.world, self.brokers = world, BrokerWire(world)
        self.now = self.seq = 0
        self.peers, self.feed, self.config = {}, None, SimpleNamespace(instruments={})

    def restart(self, engine):
        """The translators are new, and count their minutes by the run's clock. What they would send goes nowhere."""

        def settings(name, role, **more):
            return FixSession(name=name, firm=name.lower(), role=role, version=VERSION, password=None, **more)

        with patch.object(peer, "Complaints", partial(Complaints, clock_s=lambda: self.now / SECOND)):
            self.peers = {name: Broker(settings(name, "broker"), SimpleNamespace(), Table({})) for name in BROKERS}
            feed = settings(FEED, "feed", depth=self.world.feed_habits.depth)
            self.peers[FEED] = Feed(
                feed, SimpleNamespace(comp_id="VENUE"), self.config, engine.listing.lines, lambda: self.now
            )
        self.feed = None

    def configure(self, instruments):
        self.config = SimpleNamespace(instruments=instruments)
        self.peers[FEED].reconfigure(self.peers[FEED].settings, self.config)
        if self.feed:
            self.feed.relist(instruments)

    def admit(self, action, now):
        """The commands that the core gets, and what was meant. A feed that is away can mean nothing."""
        self.now, kind = now, type(action)
        if kind in (FeedSays, FeedStatus, FeedPace) and not self.feed:
            return [], None
        if kind is BrokerSays:
            return self._read(action.meant.session, [self.brokers.tell(action)]), action
        if kind is FeedSays:
            messages, meant = self.feed.tell(action, now)
            return self._read(FEED, messages), meant
        if kind is FeedStatus:
            return self._read(FEED, self.feed.status(action)), action
        if kind is Connect and action.session == FEED and not self.feed:
            self.feed = FeedWire(self.world, self.config.instruments)
            self.peers[FEED].logging_on(1)
        elif kind is Disconnect and action.session == FEED:
            self.feed = None
        return [action], action

    def _read(self, session, messages):
        translator, commands = self.peers[session], []
        for kind, fields in messages:
            self.seq += 1
            header = [f"35={kind}", f"34={self.seq}", f"49={session}", f"52={timestamp(self.now)}", "56=VENUE"]
            text = frame(VERSION, SOH.join([*header, *fields, ""])).decode("latin-1")
            if session == FEED and (skimmed := translator.skim([text], Routine(self.seq, "0", "9")))[0]:
                commands += [command for command, _ in skimmed[1]]
                continue
            message = parse_leniently(text, checked_tags(VERSION))
            try:
                commands += translator.read(message)
            except Unreadable as fault:
                commands += translator.spoiled(message, fault.text)
        return commands
