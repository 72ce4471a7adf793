"""Only what is wrong with a file is called damage."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.records import opened
from venue.record.journal.reader import Journal


async def test_reading_from_another_thread_is_not_called_damage(tmp_path):
    async with opened(tmp_path) as record:
        with Journal(record.folder) as journal, ThreadPoolExecutor(1) as other, pytest.raises(sqlite3.ProgrammingError):
            other.submit(journal.last_number).result()
