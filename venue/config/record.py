"""The `record` section: how large a segment grows, and where sealed ones are moved to."""

from pathlib import Path

from msgspec import Struct

from venue.config.reading.schema import Fields, list_of
from venue.config.reading.values import path, whole


class RecordSettings(Struct, frozen=True):
    segment_bytes: int = 2**30
    segment_folders: tuple[Path, ...] = ()  # they need not exist: trading never waits for a mount


RECORD_SETTINGS = Fields(RecordSettings, segment_bytes=whole(2**16, 2**40), segment_folders=list_of(path))
