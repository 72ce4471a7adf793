from ipaddress import ip_network

import pytest

from tests.support.configs import loaded, only_cause
from venue.config.access.sessions import subject_parts
from venue.config.changes import describe


def session(**keys):
    return {"firms": {"alpha": {"sessions": {"ALPHA": keys}}}}


def other(role, **keys):
    return {"firms": {"other": {"role": role, "sessions": {"OTHER": {"fix": "4.4", "password": "x", **keys}}}}}


def test_a_session_s_keys_reach_the_gateway_and_the_core(tmp_path):
    keys = {"reset_at": "05:00", "reset_on": "Sun", "timezone": "Asia/Hong_Kong", "allow_from": ["192.0.2.0/24", "::1"]}
    config = loaded(tmp_path, **session(**keys, drop_copy="orders", amend_to_filled="end", reports="full"))
    gateway, core = config.sessions["ALPHA"], config.setup.firms["alpha"].sessions["ALPHA"]
    assert (gateway.reset_at_s, gateway.reset_on, gateway.timezone) == (5 * 3600, "sunday", "Asia/Hong_Kong")
    assert gateway.allow_from == (ip_network("192.0.2.0/24"), ip_network("::1")) and gateway.reports == "full"
    assert (core.drop_copy, core.copies_orders, core.amend_to_filled) == (True, True, "end")
    assert "session ALPHA: reset_at changed from none to 05:00" in describe(loaded(tmp_path), config)


def test_who_7_a_hub_lists_its_firms(tmp_path):
    config = loaded(tmp_path, **other("hub", on_behalf_of={"FUNDA": "alpha"}))
    carried = config.setup.firms["other"].sessions["OTHER"].on_behalf_of
    assert carried == config.sessions["OTHER"].on_behalf_of == {"FUNDA": "alpha"}


@pytest.mark.parametrize(
    "text",
    [
        r"CN=alpha,O=Alpha\, Ltd",
        'subject=O = "Alpha, Ltd", CN = alpha',
        "/O=Alpha, Ltd/CN=alpha",
        r"commonName=alpha, o=Alpha\, Ltd",
    ],
)
def test_a_subject_is_read_in_each_of_openssl_s_styles(text):
    assert subject_parts(text) == {("commonName", "alpha"), ("organizationName", "Alpha, Ltd")}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (session(reset_at="5am"), "not a time of day"),
        (session(reset_at="05:00", reset_on="weekend"), "not a weekday"),
        (session(reset_at="05:00", timezone="HKT"), "not a time zone"),
        (session(timezone="UTC"), "only with `reset_at`"),
        (session(allow_from=["192.0.2.7/24"]), "did you mean 192.0.2.0/24"),
        (session(allow_from=["example.com"]), "not an address or a network"),
        (session(allow_from=[]), "at least one network"),
        (session(certificate="CN=alpha"), "needs `fix.tls.client_ca`"),
        (session(certificate="CN=alpha,Ltd"), "not a certificate's subject"),
        (session(drop_copy="order"), "did you mean 'orders'"),
        (session(username="u"), "only to a session with `connect`"),
        (session(allocations=True), "only to a broker"),
        (session(symbols_per_request=5), "only to a feed"),
        (session(on_behalf_of={"A": "alpha"}), "`role: hub`"),
        (other("feed", reports="full"), "a feed sends no orders"),
        (other("feed", connect="localhost:1", allow_from="::1"), "connects to the venue"),
        (other("feed", connect="localhost:1", sender_sub_id="a\x01b"), "printable ASCII"),
        (other("hub"), "needs `on_behalf_of`"),
        (other("hub", on_behalf_of={"A": "alfa"}), "did you mean 'alpha'"),
        (other("hub", on_behalf_of={"A": "broker"}), "does not trade"),
        (other("hub", on_behalf_of={"A": "alpha", "B": "alpha"}), "already carried as A"),
        (other("hub", on_behalf_of={"A": "alpha"}, trader="ann"), "name their trader"),
    ],
)
def test_a_fault_in_a_session_names_its_cause(tmp_path, changes, cause):
    assert cause in only_cause(tmp_path, **changes)
