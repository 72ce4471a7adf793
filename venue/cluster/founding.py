"""Making a group's stream, moving an embedded record into it, and retiring a group."""

import asyncio
from contextlib import aclosing

from msgspec import structs

from venue.cluster.errors import ClusterError, Deposed
from venue.cluster.groups.ledger import Agreement, Ledger
from venue.cluster.jetstream.stream import Info, Stream, persevere
from venue.cluster.replication.follower import Follower
from venue.cluster.replication.messages import Message, decode
from venue.cluster.replication.replica import Replica, check_folder, mark_folder
from venue.cluster.replication.term import Term
from venue.config.model import Cluster, Config
from venue.record.errors import MissingSegment
from venue.record.folder import Folder
from venue.record.restoring import take_up_backup
from venue.record.upkeep.verify import OnProgress

QUIET_S = 1  # in which a standby would have claimed a released lease
PATIENCE_S = 30  # newly started servers take some seconds to choose their leaders


async def found(config: Config, settings: Cluster, progress: OnProgress = lambda *_: None) -> int:
    """Returns how many entries it moved. It can be run again, to finish a move or to change the retention."""
    folder = Folder(config.data_dir)
    async with aclosing(Stream.shared(settings)) as shared, aclosing(Stream.of_group(settings)) as stream:
        check_folder(folder, stream.name)
        for each in (shared, stream):
            await persevere(each.create, PATIENCE_S)
        info, last = await persevere(lambda: last_message(stream), PATIENCE_S)
        unmoved = folder.journal.exists() and folder.stream_name() is None
        if last and last.kind != "move" and not unmoved:
            return 0
        record = Replica(config.data_dir, config.sandbox is not None, stream.name, config.record)
        try:
            return await _move(record, stream, settings, info, progress)
        except Deposed as error:
            raise ClusterError(f"the move was cut short, as {error}: run it again") from None
        finally:
            await record.close()


async def retire(settings: Cluster, group: str) -> None:
    """Free a stopped group's markets and its part of the day limits. Its stream and its records stay."""
    settings = structs.replace(settings, group=group)
    async with aclosing(Stream.shared(settings)) as shared, aclosing(Stream.of_group(settings)) as stream:
        ledger = Ledger(shared)
        await persevere(ledger.refresh, PATIENCE_S)
        if group not in ledger.agreement.holdings:
            raise ClusterError(f"there is no group {group!r}: `venue cluster status` lists them")
        before, last = await persevere(lambda: last_message(stream), PATIENCE_S)
        await asyncio.sleep(QUIET_S)
        # Silence alone could be a paused leader, which would wake still trusting its part of the ledger.
        if (
            not (last and last.kind == "release")
            or (await persevere(stream.info, PATIENCE_S)).last_seq > before.last_seq
        ):
            raise ClusterError(f"group {group} has not stopped in order: send SIGTERM to its standbys, then its leader")

        def without(agreed: Agreement) -> Agreement:
            return Agreement(agreed.others(group), agreed.suspensions)

        await persevere(lambda: ledger.change(without, lambda: True), PATIENCE_S)


async def last_message(stream: Stream) -> tuple[Info, Message | None]:
    info = await stream.info()
    last = (await stream.read(info.last_seq - 1, most=1, expected=True))[0] if info.last_seq else []
    return info, decode(last[0].data) if last else None


async def _move(record: Replica, stream: Stream, settings: Cluster, info: Info, progress: OnProgress) -> int:
    term = Term(settings, stream, 0, record.head_at(0))
    if info.last_seq:
        follower = Follower(stream, record)
        while follower.seq < info.last_seq:
            await persevere(follower.advance, PATIENCE_S)
        kind = follower.last.kind if follower.last else None
        if kind == "move" and follower.last and follower.last.node != settings.node:
            raise ClusterError(f"node {follower.last.node} began to move its record in: finish that from there")
        if follower.level and kind != "move":
            return 0
        if kind not in ("move", "release"):
            raise ClusterError(
                f"a node has led stream {stream.name}, and {record.folder.path} has entries that it lacks"
            )
        term = Term(settings, stream, follower.seq, follower.head)
    own = record.head
    take_up_backup(record)  # in the stream, so that whichever node leads first halts
    try:
        chunks = record.chunks(term.head)
    except MissingSegment:
        if info.last_seq:
            raise
        # The stream begins where the record ends, as if it had dropped the rest, so other nodes need a backup.
        term, chunks = Term(settings, stream, 0, own), record.chunks(own)
    mark_folder(record.folder, stream.name)  # first, so that the record cannot grow once any of it has left
    first = term.head.number
    for entries in chunks:
        await term.store(entries, "move")
        progress("Moving", term.head.number, record.head.number)
    if not await term.release(PATIENCE_S):
        raise Deposed("its end could not be stored")
    return record.head.number - first
