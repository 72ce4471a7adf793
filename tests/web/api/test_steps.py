"""A firm's own orders, trades and indications by their IDs, and one change to many lines."""

BUY = {"symbol": "0700.HK", "side": "buy", "quantity": 10_000}


def texts(user, key, query=""):
    return [step["text"] for step in user.get(f"/history/{key}{query}")["steps"]]


def test_dark_1_a_firm_reads_only_what_it_was_told_also_on_a_later_day(venue):
    ann, ben, olga, beta = venue.user("ann"), venue.user("ben"), venue.user("olga"), venue.fix("BETA")
    order = ann.post("/orders", **BUY)["id"]
    ann.patch(f"/orders/{order}", limit="402")
    beta.order("sell", 7_300, tags={23012: "C"})  # a round that holds her order and comes to nothing
    beta.sync()
    olga.post("/sandbox/clock", advance=5)
    theirs = ben.post("/orders", **BUY | {"side": "sell", "quantity": 4_000})["id"]
    ann.delete(f"/orders/{order}")
    [fill] = ann.get("/trades")
    olga.post(f"/ops/trades/{fill['id']}/correct", price="400.5", reason="a private reason", ground="error")

    mine = ann.post("/indications", **BUY | {"quantity": 100_000})["id"]
    bens = ben.post("/indications", **BUY | {"side": "sell", "quantity": 61_100})["id"]
    ann.patch(f"/indications/{mine}", state="active")
    proposal = ben.post(f"/indications/{bens}/propose", quantity=61_100, price="400.5")["negotiation"]["proposal"]
    ann.post(f"/indications/{mine}/accept", proposal=proposal["id"], quantity=50_000)
    olga.post("/sandbox/clock", advance=86_400)

    told = ["Accepted: buy 10,000, no limit.", "Amended: buy 10,000, limit 402.", "Bought 4,000 at 400."]
    steps = texts(ann, order)
    assert steps[:3] == told and steps[3].startswith("Cancelled") and steps[4:] == ["Corrected to 4,000 at 400.5."]
    assert texts(ann, fill["id"]) == [steps[2], steps[4]]
    assert texts(ann, mine)[1:3] == ["A contra invites you, and offers 400.5.", "Bought 50,000 at 400.5."]
    stories = [ann.get(f"/history/{key}") for key in (order, fill["id"], mine)]
    assert (stories[0]["order"]["state"], stories[1]["fills"][0]["order"]) == ("cancelled", order)
    assert not any(secret in str(stories) for secret in (theirs, bens, "beta", "61,100", "7,300", "private"))

    first = ann.request("GET", f"/history/{order}?limit=3")
    assert texts(ann, order, f"?after={first.headers['X-Next']}") == steps[3:]
    assert texts(venue.user("amy"), order) == steps
    for user, key in (("ann", theirs), ("ann", bens), ("amy", mine), ("gus", fill["id"]), ("dan", order), ("ann", "x")):
        assert venue.user(user).request("GET", f"/history/{key}").refusal == (404, "not_found")


def test_ind_2_one_call_changes_or_removes_many_and_lists_what_it_refused(venue):
    ann = venue.user("ann")
    ids = [ann.post("/indications", **BUY)["id"] for _ in range(3)]
    bens = venue.user("ben").post("/indications", **BUY)["id"]
    refused = [{"id": bens, "code": "not_found", "message": "there is no such indication"}]
    assert ann.patch("/indications", ids=[*ids[:2], ids[0], bens], state="active") == {"changed": 2, "refused": refused}
    assert [row["state"] for row in ann.get("/indications")] == ["active", "active", "passive"]
    assert ann.request("PATCH", "/indications", {"ids": ids, "working": 20_000}).refusal == (422, "bad_quantity")
    for bad in ([], ["x"] * 20_001):
        assert ann.request("PATCH", "/indications", {"ids": bad, "state": "active"}).refusal == (400, "bad_request")
    assert ann.post("/indications/remove", ids=[*ids[1:], bens]) == {"changed": 2, "refused": refused}
    assert [row["id"] for row in ann.get("/indications")] == ids[:1]
