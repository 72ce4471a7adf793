"""The `record` section: how large a segment grows, and where sealed ones are moved to."""

from venue.config.model import RecordSettings
from venue.config.reading.schema import Fields, list_of
from venue.config.reading.values import path, whole

RECORD_SETTINGS = Fields(RecordSettings, segment_bytes=whole(2**16, 2**40), segment_folders=list_of(path))
