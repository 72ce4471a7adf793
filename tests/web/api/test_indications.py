import pytest

from venue.core.traders.indications import entry as indication_entry

BUY = {"symbol": "0700.HK", "side": "buy", "quantity": 100_000}
SELL = BUY | {"side": "sell", "quantity": 73_300}


def pick(row, *names):
    return tuple(row[name] for name in names)


@pytest.fixture
def matched(venue):
    """Ann's and Ben's indications, both active, by path."""
    paths = []
    for name, terms in (("ann", BUY), ("ben", SELL)):
        paths.append(f"/indications/{venue.user(name).post('/indications', **terms)['id']}")
        venue.user(name).patch(paths[-1], state="active")
    return paths


def test_neg_2_a_negotiation_shows_the_price_and_never_the_quantity(venue, matched):
    ann, ben, (anns, bens) = venue.user("ann"), venue.user("ben"), matched
    with ann.stream() as stream:
        stream.expect("snapshot")
        own = ben.post(f"{bens}/propose", quantity=61_100, price="400.5")["negotiation"]["proposal"]
        seen = stream.expect("indication")["negotiation"]["proposal"]
        assert pick(own, "mine", "quantity") == (True, 61_100) and "quantity" not in seen
        assert pick(seen, "mine", "price", "expires") == (False, "400.5", "2026-03-10T02:00:30Z")
        text = "<b>hi</b> data: x"
        ben.post(f"{bens}/chat", text=text)
        assert stream.expect("indication")["negotiation"]["chat"][0]["text"] == text
        ann.post(f"{anns}/accept", proposal=seen["id"], quantity=50_000)
        trade = stream.expect("trade")
        assert pick(trade, "quantity", "price", "function", "order") == (50_000, "400.5", "negotiated", None)
        assert not any(secret in str(stream.seen) for secret in ("61100", "73300", "beta", "'ben'", bens[13:]))
    assert (ann.get("/trades"), ann.get("/orders"), ann.get(anns)["available"]) == ([trade], [], 50_000)


def test_neg_5_withdraw_decline_and_end(venue, matched):
    ann, ben, (anns, bens) = venue.user("ann"), venue.user("ben"), matched
    assert ann.post(f"{anns}/propose", quantity=50_000, price="mid")["negotiation"]["proposal"]["price"] == "mid"
    proposal = ben.get(bens)["negotiation"]["proposal"]["id"]
    assert ann.call("POST", f"{anns}/withdraw")["negotiation"]["proposal"] is None
    assert ben.request("POST", f"{bens}/accept", {"proposal": proposal}).refusal == (409, "too_late")
    assert ben.post(f"{bens}/end")["negotiation"] is None
    ann.post(f"{anns}/propose", quantity=50_000, price="mid")
    assert ben.post(f"{bens}/decline", reason="explicit_price_only")["negotiation"] is None
    for price in (None, "MID?", "0"):
        assert ann.request("POST", f"{anns}/propose", {"quantity": 50_000, "price": price}).json["code"] == "bad_price"


def test_an_indication_is_only_its_traders(venue, matched):
    for name in ("amy", "ben"):
        for method, action in (("GET", ""), ("PATCH", ""), ("DELETE", ""), ("POST", "/automate"), ("POST", "/end")):
            real, unknown = (venue.user(name).request(method, p + action) for p in (matched[0], "/indications/none"))
            assert (real.refusal, real.data) == ((404, "not_found"), unknown.data)


def test_ind_4_a_patch_sets_resets_and_drops(venue, matched):
    ann, path = venue.user("ann"), matched[0]
    changed = ann.patch(path, working=50_000, tolerance_pct=20)
    assert pick(changed, "state", "working", "tolerance", "adv_pct") == ("active", 50_000, 10_000, "3")
    assert pick(ann.patch(path, adv_pct=None), "working", "tolerance_pct", "adv_pct") == (50_000, "20", None)
    reset = ann.patch(path, working=None, tolerance_pct=None, adv_pct="2.5")
    assert pick(reset, "working", "tolerance_pct", "adv_pct") == (100_000, "10", "2.5")


def test_ind_7_settings(venue):
    ann = venue.user("ann")
    ann.patch("/settings", default_state="active", worst_mid_pct="0.25")
    assert pick(ann.patch("/settings", worst_mid_pct=None), "default_state", "worst_mid_pct") == ("active", None)
    assert ann.post("/indications", **BUY)["state"] == "active"
    assert venue.user("amy").get("/settings")["default_state"] is None


def test_ind_9_its_order_is_not_listed_and_only_its_trader_stops_it(venue, matched):
    ann = venue.user("ann")
    order = ann.post(f"{matched[0]}/automate")["order"]
    assert (order["left"], ann.get("/orders")) == (100_000, [])
    assert venue.user("amy").request("DELETE", f"/orders/{order['id']}").status == 404
    ann.delete(f"/orders/{order['id']}")
    assert ann.get(matched[0])["order"] is None


def test_inv_9_an_invitation_from_sending_to_cancelling(start_venue):
    qualifying = {"invitation_exception": True, "elections": {"targeted": True}}
    venue = start_venue({"firms": {"alpha": qualifying, "beta": qualifying}})
    venue.quote()
    ann, ben = venue.user("ann"), venue.user("ben")
    ben.delete(f"/indications/{ben.post('/indications', **SELL)['id']}")
    terms = {"quantity": 90_000, "minimum": 41_100, "limit": "401", "recipients": 5, "lookback_days": 1, "seconds": 60}
    with ben.stream() as stream:
        stream.expect("snapshot")
        sent = ann.post(f"/indications/{ann.post('/indications', **BUY)['id']}/invite", **terms)
        received = stream.expect("invitation")
        assert ben.get("/invitations") == [received] and "minimum" not in received
        assert pick(received, "symbol", "side", "away") == ("0700.HK", "sell", False)
        assert ben.post(f"/invitations/{received['id']}/reveal") == {"minimum": 41_100}
        ben.post(f"/invitations/{received['id']}/interested")
        assert [pick(own, "id", "interested") for own in ann.get("/invitations/sent")] == [(sent["id"], True)]
        assert ben.request("DELETE", f"/invitations/{received['id']}").status == 404
        ann.delete(f"/invitations/{sent['id']}")
        assert stream.expect("invitation_gone") == {"id": received["id"]}


def test_neg_13_a_chat_has_200_lines_of_1000_characters_and_the_two_can_still_trade(venue, matched):
    ann, ben, (anns, bens) = venue.user("ann"), venue.user("ben"), matched
    ann.post(f"{anns}/propose", quantity=50_000, price="mid")
    assert ann.request("POST", f"{anns}/chat", {"text": "謝" * 1001}).json["code"] == "bad_text"
    for text in ["x"] * 199 + ["謝" * 1000]:
        ann.post(f"{anns}/chat", text=text)
    refused = ben.request("POST", f"{bens}/chat", {"text": "x"})
    assert refused.refusal == (422, "too_many") and "200 chat lines" in refused.json["message"]
    negotiation = ben.get(bens)["negotiation"]
    assert (len(negotiation["chat"]), negotiation["chat"][-1]["text"]) == (200, "謝" * 1000)
    ben.post(f"{bens}/accept", proposal=negotiation["proposal"]["id"], quantity=50_000)
    assert [trade["quantity"] for trade in ann.get("/trades")] == [50_000]


def test_ind_1_a_firm_has_only_so_many_live_indications(venue, monkeypatch):
    monkeypatch.setattr(indication_entry, "MOST_OF_FIRM", 2)
    ann, amy, blotter = venue.user("ann"), venue.user("amy"), b"symbol,side,quantity\n0005.HK,buy,100000"
    first, _ = (ann.post("/indications", **BUY) for _ in range(2))
    refused = amy.request("POST", "/indications", BUY)
    assert refused.refusal == (422, "too_many") and "2 live indications" in refused.json["message"]
    assert amy.call("PUT", "/blotter", blotter)["skipped"] == [{"row": 2, "symbol": "0005.HK", **refused.json}]
    ann.delete(f"/indications/{first['id']}")
    assert amy.call("PUT", "/blotter", blotter)["added"] == 1


def test_inv_2_an_invitation_has_up_to_1000_recipients(start_venue):
    venue = start_venue({"firms": {"alpha": {"invitation_exception": True, "elections": {"targeted": True}}}})
    venue.quote()
    ann = venue.user("ann")
    path = f"/indications/{ann.post('/indications', **BUY)['id']}/invite"
    terms = {"quantity": 100_000, "minimum": 100_000, "limit": "401", "lookback_days": 10, "seconds": 120}
    refused = ann.request("POST", path, terms | {"recipients": 1001})
    assert refused.refusal == (422, "bad_recipients") and "1 to 1000" in refused.json["message"]
    assert ann.post(path, **terms, recipients=1000)["id"]
