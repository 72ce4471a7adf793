"""OPS-4: sessions whose numbers and messages have gone on since the backup."""

import shutil

import pytest

from tests.fix.rig import KEEP_ORDERS
from venue.core.model.commands import Resume
from venue.record.folder import Folder
from venue.record.upkeep.backup import back_up


def take_backup(rig):
    rig.wait(rig.sequencer.stored())
    back_up(Folder(rig.config.data_dir), True, rig.folder / "backup")


def restore(rig):
    rig.stop()
    shutil.rmtree(rig.config.data_dir)
    shutil.copytree(rig.folder / "backup", rig.config.data_dir)
    rig.start(KEEP_ORDERS)


@pytest.mark.parametrize("name", ["ALPHA", "BETA"])
def test_ops_4_a_client_that_is_ahead_is_told_to_reset_and_is_never_asked_for_its_lost_orders(rig, name):
    client = rig.start(KEEP_ORDERS).log_on(name)
    take_backup(rig)
    client.order("buy", 10_000)
    lost = client.expect("8")
    client.log_out()
    restore(rig)
    rig.submit(Resume("olga")), rig.crash()
    client.next_in = 1  # or this client would itself give up on so low a number
    answer = client.try_log_on(rig.port)
    assert answer.kind == "5" and "restored from a backup" in answer[58] and "(141)=Y" in answer[58]
    assert rig.status(name).restored and "restored" in rig.status(name).cause
    client.log_on(rig.port, reset=True)
    assert [message[340] for message in client.sync() if message.kind == "h"] == ["1", "2"]
    client.order("buy", 10_000)
    assert not set(client.expect("8").pick(17, 37)) & set(lost.pick(17, 37)) and not rig.status(name).restored


def test_ops_4_a_client_that_lost_nothing_goes_on_and_the_operator_can_let_another_in(rig):
    alpha, beta = rig.start(KEEP_ORDERS).log_on("ALPHA"), rig.log_on("BETA")
    alpha.log_out(), beta.log_out(), take_backup(rig)
    beta.log_on(rig.port).log_out()
    restore(rig)
    assert alpha.log_on(rig.port).sync()[-1].pick(35, 340) == ("h", "1")
    rig.call(rig.gateway.set_numbers, "BETA", beta.next_out, beta.next_in)
    assert beta.log_on(rig.port).sync()[-1].pick(35, 340) == ("h", "1")


def test_ops_4_what_the_backup_owed_is_marked_as_a_possible_resend_and_no_order_is_sent_again(rig):
    rig.start(KEEP_ORDERS).open_market()
    alpha, beta, router = rig.log_on("ALPHA"), rig.log_on("BETA"), rig.log_on("ROUTER")
    alpha.order("buy", 10_000), alpha.sync(), alpha.log_out()
    beta.order("sell", 10_000), beta.sync()
    beta.order("buy", 5_000, tags={20005: "A"})
    assert router.expect("D")
    take_backup(rig)
    restore(rig)
    fill, halt = alpha.log_on(rig.port, reset=True).sync()[-2:]
    assert (fill.pick(32, 97), halt.pick(35, 97)) == (("10000", "Y"), ("h", None))
    assert router.log_on(rig.port, reset=True).sync() == []
    broker = rig.log_on("BROKER")
    assert broker.sync() == []
    rig.submit(Resume("olga"))
    assert broker.expect("AE")[97] == "Y"
