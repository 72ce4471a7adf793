"""OPS-4 in a cluster: only a backup from which a group is founded anew has lost anything."""

import asyncio
import shutil

import pytest

from tests.cluster.rig import member, new_group, new_name
from tests.support.process import write_config
from tests.support.records import order, saving
from venue.cluster.errors import ClusterError
from venue.cluster.founding import found
from venue.config.loader import load
from venue.core.model.rows import RESTORES, Restore
from venue.record.restoring import is_backup
from venue.record.upkeep.backup import back_up


async def restores_in(group, folder):
    async with member(group, folder) as node:
        record = (await node.catch_up()).record
        assert not is_backup(record.folder)
        return [restore.entry for restore in record.load_table(RESTORES, Restore).values()]


@pytest.mark.parametrize("whole", [True, False], ids=["with its past", "without"])
def test_ops_4_a_backup_halts_the_group_that_it_founds_and_not_one_that_it_joins(nats, tmp_path, whole):
    group = new_group(tmp_path, nats)
    section = nats.settings("a") | {"name": new_name(), "retention_bytes": 2**24}
    anew = load(write_config(tmp_path / "anew", {"cluster": section}))

    async def scenario():
        async with member(group, tmp_path / "a") as a:
            record = await a.lead()
            await record.append(saving(order("kept")))
            back_up(record.folder, True, tmp_path / "backup")
            await record.append(saving(order("later")))
        for copy in (tmp_path / "seeded", anew.data_dir, tmp_path / "second"):
            shutil.copytree(tmp_path / "backup", copy)
        shutil.rmtree(group.data_dir)
        shutil.copytree(tmp_path / "backup", group.data_dir)
        assert await found(group, group.cluster) == 0
        assert await restores_in(group, group.data_dir) == await restores_in(group, tmp_path / "seeded") == []

        for folder in (anew.data_dir, tmp_path / "second"):
            (folder / "stream").unlink()  # as the new stream has another name
            if not whole:
                shutil.rmtree(folder / "sealed")
        assert [await found(anew, anew.cluster) for _ in range(2)] == [1 + whole, 0]
        for folder in (tmp_path / "second", anew.data_dir, *[tmp_path / "empty"] * whole):
            assert await restores_in(anew, folder) == [1]
        if not whole:
            with pytest.raises(ClusterError, match=r"no longer goes back to entry 1.*venue backup"):
                await restores_in(anew, tmp_path / "empty")

    asyncio.run(scenario())
