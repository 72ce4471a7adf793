"""Short cases in which the auditor must follow moments that no view shows, as the venue was down."""

from tests.simulation.auditor.market.news import FeedSays, Level, News
from tests.simulation.runner import Restart
from tests.simulation.shrink import Replay
from venue.core.model.commands import AddIndication, ChangeSettings, Connect, Elect, NewOrder
from venue.core.model.events import Notice
from venue.core.model.units import SCALE, SECOND


def quote(symbol, bid, ask, last):
    return FeedSays((News(symbol, ((Level(bid * SCALE),), (Level(ask * SCALE),)), {"last": last * SCALE}),))


def notices(seed, steps):
    """Their kinds, once the auditor has agreed with every step."""
    events = []
    replay = Replay(seed, steps, listen=lambda runner: runner.listeners.append(lambda _, __, new: events.extend(new)))
    assert replay.violation is None
    return [event.kind for event in events if type(event) is Notice]


def test_proxy_4_an_invitation_is_withdrawn_at_a_restart_though_a_round_then_gives_its_orders_back():
    midnight, now = 1_774_454_400 * SECOND, 1_774_753_359 * SECOND
    steps = [
        (midnight, Restart()),
        (now, ChangeSettings("gamma", "gamma_1", default_state="active")),
        (now, AddIndication("gamma", "gamma_1", "S0.ID", "sell", 358_700)),
        (now, Connect("FEED")),
        (now, quote("S0.ID", 9_000, 9_050, last=9_025)),
        # Its limit is away once the quote is lost.
        (now, NewOrder("", "", "S0.ID", "buy", 179_300, 9_010 * SCALE, trader="alpha_1", owner="alpha")),
        (now, NewOrder("OUTSOURCE", "held", "S0.ID", "buy", 179_400, client="deskco")),
        (now, NewOrder("OUTSOURCE", "asked", "S0.ID", "sell", 717_700, client="fund", conditional=True)),
        (now + 2 * SECOND, Restart()),
    ]
    assert notices(2996, steps) == ["match", "invited", "match_broken", "withdrawn", "negotiation_ended", "match"]


def test_opp_2_an_opportunity_goes_with_a_match_that_came_and_went_while_the_venue_was_down():
    midnight = 1_774_540_800 * SECOND
    now = midnight + 10 * 3600 * SECOND
    # Its limit is away until the quote is lost.
    terms = {"trader": "alpha_1", "owner": "alpha", "expires_us": now + SECOND, "no_invitations": True}
    steps = [
        (midnight, Restart()),
        (now, Connect("FEED")),
        (now, Elect("gamma", {"proprietary_contras": True})),
        (now, quote("S0.HK", 391, 392, last=390)),
        (now, AddIndication("gamma", "gamma_1", "S0.HK", "sell", 10_000)),
        (now, NewOrder("PARTNER2", "kept", "S0.HK", "buy", 10_000)),
        (now, NewOrder("", "", "S0.HK", "buy", 10_000, 390 * SCALE, **terms)),
        (now + 2 * SECOND, Restart()),
    ]
    assert notices(2, steps) == ["opportunity", "match", "match_broken"]
