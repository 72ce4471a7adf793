"""What can be wrong with the record. Each message is one line for the operator, and quotes nothing that is stored."""


class RecordError(Exception):
    """The record cannot be used as asked."""


class Damaged(RecordError):
    """What is stored is not what was written."""


class WriteFailed(RecordError):
    """The disk refused a write or a sync."""


class HistoryUnavailable(RecordError):
    """History is too far behind the journal, or is being rebuilt. Trading does not depend on it."""


class MissingSegment(RecordError):
    """A sealed segment, or a file that goes with one, is in none of the folders where they are looked for."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name

    def __str__(self) -> str:
        return f"{self.name} is not at hand: put it back in sealed/, or list its folder in `record.segment_folders`"
