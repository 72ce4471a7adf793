"""One flipped bit in a NATS server's store, which then skips that message without a word (nats-server issue 7549)."""

import asyncio
from contextlib import aclosing

import pytest
from structlog.testing import capture_logs

from tests.cluster.replication.test_stream import orders_in
from tests.cluster.rig import member, new_group
from tests.support.records import order, saving
from venue.cluster.errors import ClusterError
from venue.cluster.groups.ledger import Ledger, Suspension
from venue.cluster.jetstream.local import LocalNats
from venue.cluster.jetstream.stream import Stream, persevere
from venue.record.upkeep.backup import back_up

ORDERS = [f"o{number}" for number in range(20)]


def flip_a_bit(folder, server, stream, data):
    [block] = (folder / server).glob(f"jetstream/*/streams/{stream.name}/msgs/*.blk")
    stored = block.read_bytes()
    place = stored.index(data) + len(data) - 5
    with block.open("r+b") as file:
        file.seek(place)
        file.write(bytes([stored[place] ^ 4]))


async def until_lost(stream, seq):
    """A server keeps a block in memory until it has not been read for ten seconds."""
    while await stream.message(seq):
        await asyncio.sleep(11)


def test_a_node_gets_past_one_damaged_replica_and_is_told_what_to_do_about_three(tmp_path):
    async def scenario(nats, one, three):
        async with (
            member(one, tmp_path / "a") as a,
            member(three, tmp_path / "c") as c,
            aclosing(Stream.shared(one.cluster)) as shared,
        ):
            for node in (a, c):
                record = await node.lead()
                for name in ORDERS:
                    await record.append(saving(order(name)))
            await Ledger(shared).change(lambda old: old.with_suspensions({"beta": Suspension(True, "olga")}), lambda: 1)
            damaged = [(a.stream, 11), (a.stream, 22), (c.stream, 11), (shared, 1)]  # a search begins at the middle
            for stream, seq in damaged:
                while (info := await persevere(stream.info, 60)).current_replicas < 3:
                    await asyncio.sleep(0.05)
                data = (await stream.message(seq)).data
                for server in nats.names if stream is c.stream else [info.server]:
                    flip_a_bit(tmp_path / "nats", server, stream, data)
            await asyncio.sleep(11)
            for stream, seq in damaged:
                await until_lost(stream, seq)

            with capture_logs() as logs:
                for number in range(30):  # until the damaged replica has had its turn
                    assert await orders_in(one, tmp_path / f"b{number}") == ORDERS
                    if remedies := {line["remedy"] for line in logs if line["event"] == "nats_replica_damaged"}:
                        break
            assert [remedy.split(":")[0] for remedy in remedies] == [f"for server {(await a.stream.info()).server}"]
            async with member(one, tmp_path / "b0") as b:
                await (await b.lead()).append(saving(order("next")))
            await (ledger := Ledger(shared)).refresh()
            assert ledger.agreement.suspensions["beta"].suspended

            with pytest.raises(ClusterError, match=r"on every NATS server, the way to entry 9.*venue backup"):
                await orders_in(three, tmp_path / "d")
            back_up(c.record.folder, True, tmp_path / "backup")
            assert await orders_in(three, tmp_path / "backup") == ORDERS

    with LocalNats(tmp_path / "nats") as nats:
        groups = new_group(tmp_path / "one", nats), new_group(tmp_path / "three", nats)
        asyncio.run(asyncio.wait_for(scenario(nats, *groups), 300))
