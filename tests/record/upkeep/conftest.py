import asyncio
import shutil

import pytest

from tests.support.process import write_config
from tests.support.records import opened, trade_a_while
from tests.support.segments import seal
from venue.record.folder import Folder


async def trade_on(path, day, sealing=False):
    config = write_config(path.parent / "config", {"sandbox": {"clock": f"2026-03-{day}T02:00:00Z"}})
    async with opened(path) as record:
        await trade_a_while(record, config)
        if sealing:
            await seal(record)
    return record.head


@pytest.fixture(scope="session")
def four_days_once(tmp_path_factory):
    path = tmp_path_factory.mktemp("days") / "data"
    for day in (10, 11, 12, 13):
        asyncio.run(trade_on(path, day, sealing=day == 13))
    return path


@pytest.fixture
def four_days(four_days_once, tmp_path):
    """A run of the real core on each day, of 13 entries. Three are sealed."""
    return Folder(shutil.copytree(four_days_once, tmp_path / "data"))
