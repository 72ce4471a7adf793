"""A venue with a simulated world around it."""

import asyncio
import shlex
import signal
import sys
from collections.abc import Callable
from random import Random

from venue.config.model import Config
from venue.core.model.commands import MarketData
from venue.core.model.units import MINUTE, SECOND
from venue.fix.wire.dictionary import dictionary_path
from venue.runtime.sequencer import Sequencer
from venue.sandbox.brokers import ExecutingBroker, ReportingBroker
from venue.sandbox.firms import OrderFlow
from venue.sandbox.last_week import write_last_week
from venue.sandbox.market import Market
from venue.sandbox.peer import Peer
from venue.sandbox.prober import Prober
from venue.sandbox.sample import ADMINISTRATOR, BAD_TICK_STOCK, HOST, PASSWORD, PROBER, SIMULATED_TRADERS, STAFF, STOCKS
from venue.sandbox.tape import Tape
from venue.sandbox.traders import Trader, visitors_blotter
from venue.sandbox.worked import WorkedOrders
from venue.service import Service

_AFTERNOON_S = 13 * 3600 + 5 * 60
_EVENING_US = 2 * MINUTE  # between the closing prices and the next afternoon
_NIGHT_STEP_US = 25 * SECOND  # less than a feed may be silent, or a broker take to answer
_ANSWER_S = 0.3


def welcome(fix_port: int, http_port: int, metrics_port: int | None) -> str:
    client = f"{shlex.quote(sys.executable)} scripts/example_client.py"
    return f"""\
The demo venue is running. Its firms and prices are made up, and its clock is on a Hong Kong afternoon.

  Desktop   http://{HOST}:{http_port}/
            users: trader (has matches waiting), trader2 (another firm), transition (orders only),
            {ADMINISTRATOR} (manages the logins of trader's firm)
  Console   http://{HOST}:{http_port}/console
            users: {", ".join(STAFF)}
  FIX       {HOST}:{fix_port}, TargetCompID VENUE
            SenderCompID: DEMO (FIX 4.4), DEMO42 (FIX 4.2), DEMOCOPY (drop copy), SECOND (another firm)
  Metrics   http://{HOST}:{metrics_port}/metrics
  Password  {PASSWORD}, for every user and session

To negotiate a block, log in to the desktop as trader. Accept the proposal that arrives, or click a line marked
"Active match" and propose a price. Simulated traders answer, counter and chat.

Under Orders, trader has two worked orders: one spread over half an hour, and one that follows the volume.

The feed sends bad ticks in {BAD_TICK_STOCK.symbol} now and then. To see them doubted, log in to the console as
operator and open Feeds.

One firm, {PROBER[0]}, serves itself. Log in to the console as compliance and open Surveillance: take up its
newest alert, read the evidence once that is no longer live, within a minute, and close it. Scorecards has last week.

Click your name in the top bar to change your password, set up a second factor, make an API key or manage users.

To connect your own FIX engine, send the password in tag 554 of its Logon, and use the dictionaries in
{dictionary_path("4.4").parent}. A block order in 0700.HK will fill. From a checkout:

  FIX_PASSWORD={PASSWORD} {client} --port {fix_port} --session DEMO buy 10000 0700.HK

Trades follow. Ctrl-C stops the demo and deletes its data.
"""


class World:
    def __init__(self, sequencer: Sequencer) -> None:
        chance = Random()
        self._sequencer = sequencer
        self._market = Market(chance)
        self._flow = OrderFlow(chance)
        self._blotter = visitors_blotter(sequencer)
        self._worked = WorkedOrders(sequencer)
        self._prober = Prober(sequencer)
        self._traders = [Trader(sequencer, self._market, chance, number) for number in range(len(SIMULATED_TRADERS))]
        self._peers = [
            self._market,
            ReportingBroker(chance),
            Peer("SIM-SPARE", "4.2"),  # on FIX 4.2, answering a TestRequest is what confirms a report
            ExecutingBroker("SIM-MUMBAI", self._market, delay_s=0.2),
            ExecutingBroker("SIM-ROUTER", self._market, delay_s=2),
            *self._flow.peers,
        ]
        self._closed = False

    async def run(self, fix_port: int) -> None:
        async with asyncio.TaskGroup() as tasks:
            for peer in self._peers:
                tasks.create_task(peer.run(fix_port))
            for peer in self._peers:
                await peer.logged_on.wait()
            tasks.create_task(self._pass_the_days())
            await asyncio.sleep(0.5)
            tasks.create_task(_every(2, self._flow.take))

    async def _pass_the_days(self) -> None:
        while True:
            self._take_turn()
            await self._skip_the_night()
            await asyncio.sleep(1)

    def _take_turn(self) -> None:
        self._market.move()
        self._flow.rest()
        self._blotter.refill()
        self._worked.refill()
        self._prober.take_turn()
        for trader in self._traders:
            trader.take_turn()

    async def _skip_the_night(self) -> None:
        """Give the closing prices when Hong Kong's exchange closes, and soon after go on to the next afternoon."""
        market, clock = self._sequencer.engine.markets.by_code["HK"], self._sequencer.clock
        since_us = clock.now_us() - market.exchange_close_us
        if market.trading and since_us < 0:
            self._closed = False
        elif market.trading and not self._closed:
            self._closed = True
            self._market.close()
        elif not market.trading or since_us >= _EVENING_US:
            await self._hurry_to(market.report_us(_AFTERNOON_S, next_day=True))

    async def _hurry_to(self, time_us: int) -> None:
        """In steps, with a word from the feed at each: one leap would be hours of silence while exchanges trade."""
        sequencer, markets = self._sequencer, self._sequencer.engine.markets.by_code
        symbols = {stock.market: stock.symbol for stock in STOCKS}
        while (now_us := sequencer.clock.now_us()) < time_us:
            sequencer.clock.move_to(now_us := min(time_us, now_us + _NIGHT_STEP_US))
            events = [
                event
                for code, symbol in symbols.items()
                if markets[code].exchange_is_open(now_us)
                for event in sequencer.submit(MarketData(self._market.name, symbol))
            ]
            if events or sequencer.full:
                await sequencer.stored()
                await asyncio.sleep(_ANSWER_S if events else 0)


async def _every(seconds: float, action: Callable[[], None]) -> None:
    while True:
        action()
        await asyncio.sleep(seconds)


async def run_demo(config: Config) -> None:
    """Until SIGINT or SIGTERM."""
    service = Service(config)
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(stop_signal, service.request_stop)
    await write_last_week(config)
    await service.start()
    world = asyncio.create_task(World(service.sequencer).run(service.fix_port))
    world.add_done_callback(lambda _: service.request_stop())
    try:
        service.sequencer.outlets.append(Tape())
        print(welcome(service.fix_port, service.http_port, service.metrics_port), flush=True)
        await service.wait()
    finally:
        world.cancel()
        await asyncio.wait([world])
        await service.stop()
    if not world.cancelled():
        world.result()
