import random
from ipaddress import ip_network

import pytest
from structlog.testing import capture_logs

from tests.logins.rig import Node, Rows, hashed, session, staff, user
from tests.support.process import write_config
from venue.config.loader import load
from venue.config.model import Password
from venue.logins import listing
from venue.logins.preview import foresee
from venue.logins.rows import ACCOUNTS_TABLE, Account, SecondFactor

OLD = {"olga": staff("operator"), "ann": user(), "ALPHA": session()}
NEW = {"otto": staff("operator"), "ann": user("newer"), "ALPHA": session("newer")}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return load(write_config(tmp_path_factory.mktemp("base")))


@pytest.fixture
def lone(base, tmp_path):
    return Node(base, tmp_path / "lone", Rows())


@pytest.fixture
def pair(base, tmp_path):
    record = Rows()
    return [Node(base, tmp_path / name, record, name) for name in "ab"]


def without_remedies(lines):
    return [line.partition(" (")[0] for line in lines]


def assert_only_the_new_work(node):
    assert [node.admits(name) for name in ("olga", "ann", "ALPHA")] == [False] * 3
    assert [node.admits("otto"), node.admits("ann", "newer"), node.admits("ALPHA", "newer")] == [True] * 3


@pytest.mark.parametrize("stands_by_from", ["the start", "after the change"])
def test_ops_5_an_older_file_revives_nothing_and_withdraws_nothing(pair, stands_by_from):
    a, b = pair
    a.start(**OLD)
    if stands_by_from == "the start":
        assert b.stand_by(**OLD) == 0
    a.reload(**NEW)
    assert b.stand_by(**OLD) == 4
    assert b.start() == []
    assert_only_the_new_work(b)
    b.reload(**OLD, ben=user(firm="beta"))
    assert_only_the_new_work(b)
    a.start()
    assert_only_the_new_work(a)
    assert (a.admits("ben"), without_remedies(a.accounts.differences)) == (
        True,
        ["user ben is not in this configuration"],
    )


def test_ops_5_an_older_file_put_back_for_a_restart(lone):
    lone.start(**OLD)
    lone.reload(**NEW)
    for _ in range(2):
        lone.start(**OLD)
        assert_only_the_new_work(lone)
    lone.start(**NEW)
    assert_only_the_new_work(lone)
    assert lone.accounts.differences == []


def test_ops_5_a_reload_says_what_it_did_not_apply(lone):
    lone.start(**OLD)
    lone.reload(ann=user("newer"))
    lines = lone.reload(olga=staff("operator"), ann=user())
    assert all("`reinstated" in line for line in lines)
    assert without_remedies(lines) == [
        "not applied: user olga was withdrawn",
        "not applied: user ann has another password in the record",
    ]
    assert [lone.admits("olga"), lone.admits("ann"), lone.admits("ann", "newer")] == [False, False, True]


@pytest.mark.parametrize("own_file", ["kept", "damaged"])
def test_ops_5_the_newest_user_removed_while_the_venue_is_stopped(lone, own_file):
    lone.start(ann=user())
    lone.reload(ann=user(), amy=user())
    if own_file == "damaged":
        path = lone.config.data_dir / listing.FILE_NAME
        path.write_bytes(path.read_bytes().replace(b'"login"', b'"logon"'))
    assert lone.start(ann=user()) == ["user amy removed"]
    assert not lone.admits("amy")


@pytest.mark.parametrize("first", ["secret", hashed("secret")])
@pytest.mark.parametrize("again", ["secret", hashed("secret", "afresh")])
@pytest.mark.parametrize("between", [{"ann": user("newer")}, {"amy": user()}])
def test_ops_5_a_withdrawn_password_in_another_form(lone, first, again, between):
    lone.start(ann=user(first))
    lone.reload(**between)
    lone.start(ann=user(again))
    assert not lone.admits("ann")


@pytest.mark.parametrize("remedy", ["a reset", "a new password", "reinstated"])
def test_ops_5_a_withdrawn_password_under_a_new_hash_is_listed_until_it_is_mended(lone, remedy):
    lone.start(ann=user(hashed("secret")))
    lone.accounts.choose_password("ann", hashed("her own").hashed)
    afresh = hashed("secret", "afresh")
    assert lone.reload(ann=user(afresh)) == ["user ann: the configuration's password replaces its own"]
    with capture_logs() as logged:
        assert not lone.admits("ann") and not lone.accounts.can_log_in("ann")
    assert "user ann has a password that was withdrawn" in lone.accounts.differences[0]
    assert logged[0]["first"] == lone.accounts.differences
    if remedy == "a reset":
        lone.accounts.choose_password("ann", hashed("newer").hashed)
    else:
        lone.reload(ann=user(afresh, reinstated="why") if remedy == "reinstated" else user("newer"))
    assert lone.admits("ann", "secret" if remedy == "reinstated" else "newer")
    assert lone.accounts.can_log_in("ann") and lone.accounts.differences == []


def test_ops_5_a_move_back_that_a_restart_barred_is_mended_as_the_message_says(lone):
    lone.start(ann=user())
    lone.reload(ann=user(firm="beta"))
    lone.start(ann=user())
    assert "is barred (put back what the record has and reload; to change it, then" in lone.accounts.differences[0]
    lone.reload(ann=user(firm="beta"))
    lone.reload(ann=user())
    assert (lone.entry("ann").firm, lone.accounts.differences) == ("alpha", [])


def test_ops_5_an_edit_is_foreseen_and_nothing_is_stored(lone):
    def foreseen(**entries):
        accounts = lone.record.load_table(ACCOUNTS_TABLE, Account)
        return without_remedies(foresee(lone.write(entries), accounts, is_copy=False))

    lone.start(ann=user(), amy=user(), ALPHA=session())
    lone.reload(ann=user(firm="beta"), ALPHA=session())
    kept = (lone.config.data_dir / listing.FILE_NAME).read_bytes()
    assert foreseen(ann=user("newer", firm="beta"), abe=user(), ALPHA=session()) == []
    assert foreseen(ann=user(firm="beta"), amy=user(), ALPHA=session()) == [
        "would not be applied: user amy was withdrawn"
    ]
    assert foreseen(ann=user(firm="beta"), amy=user(reinstated="why"), ALPHA=session()) == []
    assert foreseen(ann=user()) == [
        "a reload would withdraw session ALPHA, and putting the same entry back would not undo that",
        "reload the running venue: a restart or a takeover would not apply the edit to user ann",
    ]
    assert (lone.config.data_dir / listing.FILE_NAME).read_bytes() == kept


def test_ops_5_the_password_in_force_may_change_its_form(lone):
    for form in (hashed("secret"), hashed("secret", "afresh"), "secret", hashed("secret", "again")):
        lone.start(ann=user(form))
        assert lone.admits("ann")


def test_ops_5_nodes_that_each_hashed_the_password_for_themselves(pair):
    a, b = pair
    a.start(ann=user(hashed("secret")))
    b.stand_by(ann=user(hashed("secret", "afresh")))
    a.accounts.choose_password("ann", hashed("her own").hashed)
    a.store()
    b.start()
    assert [b.admits("ann"), b.admits("ann", "her own")] == [False, True]


def test_ops_5_a_lowered_role_and_a_move_stand(pair):
    a, b = pair
    before = {"dan": staff("operator"), "ann": user(administrator=True), "cody": staff("coverage", covers=("a", "b"))}
    a.start(**before, ALPHA=session())
    b.stand_by(**before, ALPHA=session())
    a.reload(
        dan=staff("desk"), ann=user(firm="beta"), cody=staff("coverage", covers=("a",)), ALPHA=session(firm="beta")
    )
    b.start()
    b.reload(**before | {"dan": staff("operator", "newer")}, ALPHA=session())
    assert (b.entry("dan").staff_role, b.admits("dan", "newer")) == ("desk", True)
    assert (b.entry("ann").firm, b.entry("ann").administrator, b.entry("cody").covers) == ("beta", False, ("a",))
    assert [b.accounts.in_force().setup.firms[firm].users for firm in ("alpha", "beta")] == [(), ("ann",)]
    assert b.entry("ALPHA") is None


@pytest.mark.parametrize(
    ("first", "then", "after_restart"),
    [("operator", "desk", "desk"), ("desk", "operator", "desk"), ("compliance", "desk", None)],
)
def test_ops_5_an_earlier_role_needs_a_reload_unless_it_is_less(lone, first, then, after_restart):
    lone.start(dan=staff(first))
    lone.reload(dan=staff(then))
    lone.start(dan=staff(first))
    assert getattr(lone.entry("dan"), "staff_role", None) == after_restart
    lone.reload(dan=staff(then))
    lone.reload(dan=staff(first))
    assert lone.entry("dan").staff_role == first


def test_ops_5_a_subject_and_a_network_that_were_withdrawn(pair):
    a, b = pair
    office = (ip_network("192.0.2.0/24"),)
    a.start(ALPHA=session(None, certificate="CN=old,O=Alpha"))
    b.stand_by(ALPHA=session(None, certificate="CN=old,O=Alpha"))
    a.reload(ALPHA=session(None, certificate='CN=new,O="Alpha, Ltd"', allow_from=office))
    b.start()
    b.reload(ALPHA=session(None, certificate="/O=Alpha/CN=old"))
    in_force = b.entry("ALPHA")
    assert (in_force.certificate, in_force.allow_from) == (r"commonName=new,organizationName=Alpha\, Ltd", office)


def test_ops_5_a_session_is_never_left_with_less_proof_than_its_file_asks_for(lone):
    lone.start(ALPHA=session(), BETA=session(certificate="beta"))
    lone.reload(ALPHA=session(None, certificate="alpha"), BETA=session())
    lone.reload(ALPHA=session(), BETA=session(certificate="beta"))
    assert (lone.entry("ALPHA"), lone.entry("BETA")) == (None, None)


def test_ops_5_an_edit_on_the_standby_alone_counts_once_it_leads(pair):
    a, b = pair
    a.start(**OLD)
    b.stand_by(**OLD)
    assert b.stand_by(**NEW) == 4
    assert "user olga removed" in b.start()
    assert_only_the_new_work(b)
    a.start()
    assert_only_the_new_work(a)


def test_ops_5_the_later_of_two_edits_stands(pair):
    a, b = pair
    a.start(ann=user())
    b.stand_by(ann=user())
    b.stand_by(ann=user("earlier"))
    a.reload(ann=user("later"))
    b.start()
    assert [b.admits("ann", password) for password in ("secret", "earlier", "later")] == [False, False, True]


def test_ops_5_a_new_node_withdraws_what_its_copy_must_have_had(pair):
    a, b = pair
    a.start(ann=user(), amy=user())
    a.reload(ann=user(), amy=user(), abe=user())
    b.stand_by(ann=user())
    b.start()
    assert [b.admits(name) for name in ("ann", "amy", "abe")] == [True, False, True]


def test_ops_5_after_a_restore_the_file_is_newer_than_the_record(pair):
    a, b = pair
    a.start(ann=user(hashed("secret")))
    a.reload(ann=user(hashed("secret")), amy=user())
    b.stand_by(ann=user(hashed("newer")))
    b.start(restored=True)
    assert [b.admits("amy"), b.admits("ann"), b.admits("ann", "newer")] == [False, False, True]


def test_ops_5_after_a_release_that_kept_no_logins_only_edits_count(pair):
    a, b = pair
    a.record.head.number = 100
    b.stand_by(**OLD)
    a.start(**NEW)
    b.start()
    assert_only_the_new_work(b)
    b.reload(**OLD, amy=user())
    assert b.admits("amy")


def test_ops_5_a_name_comes_back_with_a_new_password_and_nothing_else(lone):
    lone.start(ann=user())
    lone.accounts.set_second_factor("ann", SecondFactor("sample"))
    lone.reload(amy=user())
    lone.reload(ann=user("newer"))
    assert (lone.admits("ann", "newer"), lone.accounts.second_factor("ann")) == (True, None)


def test_ops_5_a_new_password_does_not_bring_back_a_subject(lone):
    lone.start(ann=user(subject="ann@alpha.example"), ALPHA=session(certificate="alpha"))
    lone.reload(amy=user())
    lone.reload(ann=user("newer", subject="ann@alpha.example"), ALPHA=session("newer", certificate="alpha"))
    assert (lone.entry("ann"), lone.entry("ALPHA")) == (None, None)


def test_ops_5_a_password_from_the_environment_is_hashed_at_full_cost(lone):
    lone.start(ann=user(Password(plain="secret")), amy=user())
    assert "m=19456,t=2" in lone.accounts.account("ann").password


def test_ops_5_a_new_password_in_a_file_that_missed_the_removal_revives_nobody(pair):
    a, b = pair
    a.start(**OLD)
    b.stand_by(**OLD)
    a.reload(**NEW)
    b.start()
    b.reload(**OLD | {"olga": staff("operator", "newer")})
    assert not b.admits("olga", "newer")


def test_ops_5_each_reason_reinstates_once(lone):
    back = staff("operator", reinstated="removed by mistake")
    lone.start(**OLD)
    lone.reload(ann=user())
    assert lone.start(ann=user(), olga=back) == ["user olga reinstated: removed by mistake"]
    lone.start(ann=user(), olga=staff("operator"))
    assert (lone.admits("olga"), lone.accounts.differences) == (True, [])
    lone.reload(ann=user())
    lone.reload(ann=user(), olga=back)
    assert not lone.admits("olga")


def test_ops_5_an_own_password_stands_until_the_file_gives_another(lone):
    lone.start(ann=user())
    lone.accounts.choose_password("ann", hashed("her own").hashed)
    lone.reload(ann=user(administrator=True))
    lone.start()
    assert [lone.admits("ann"), lone.admits("ann", "her own")] == [False, True]
    lone.reload(ann=user("newer"))
    assert [lone.admits("ann", password) for password in ("secret", "her own", "newer")] == [False, False, True]


def test_ops_5_two_hundred_passwords_are_hashed_once(lone, monkeypatch):
    sessions, slow = {f"S{number}": session(f"secret {number}") for number in range(200)}, []
    lone.start(**sessions)
    for name in ("hash_repeatably", "matches"):
        real = getattr(listing, name)
        monkeypatch.setattr(listing, name, lambda *given, real=real, **more: slow.append(1) or real(*given, **more))
    lone.start()
    lone.reload(**sessions)
    assert len(slow) == 1
    lone.start(**sessions, ONE_MORE=session())
    assert (len(slow), lone.entry("S7").password.plain) == (4, "secret 7")
    lone.start(**sessions | {"S7": session("newer")})
    assert [lone.admits("S7", "secret 7"), lone.admits("S7", "newer"), lone.admits("S8", "secret 8")] == [0, 1, 1]


@pytest.mark.parametrize("seed", range(8))
def test_ops_5_whatever_is_edited_or_copied_what_stopped_working_never_works_again(pair, seed):
    rng, names = random.Random(seed), ("ann", "amy", "ALPHA")
    files, tried, worked, stopped = [{"olga": staff("operator")}], set(), set(), set()
    leader, standby = pair
    leader.start(**files[0])
    standby.stand_by(**files[0])
    for step in range(30):
        entries, name, text = dict(rng.choice(files[-3:])), rng.choice(names), f"secret {rng.randrange(6)}"
        entries[name] = (session if name.isupper() else user)(rng.choice([text, hashed(text, str(step))]))
        entries.pop(rng.choice([*names, *[None] * 6]), None)
        files.append(entries)
        tried.add((name, text))
        rng.choice([leader.reload, leader.start, standby.stand_by])(**entries)
        if rng.random() < 0.3:
            leader, standby = standby, leader
            leader.start()
        present = {pair for pair in tried if pair[0] in leader.config.users | leader.config.sessions}
        working = {pair for pair in tried if leader.admits(*pair)}
        assert not working & stopped
        stopped |= (worked & present) - working
        worked |= working
    assert stopped
