"""Saying that part of the record is not at hand."""

from venue.config.model import User
from venue.record.journal.segments import days_named_in


def as_told_to(user: User, cause: str) -> str:
    """A segment's name counts the venue's entries, so a firm is told only its day (DARK-2)."""
    if user.staff_role or not (days := days_named_in(cause)):
        return cause
    return f"the record of {' to '.join(dict.fromkeys(days))} is not at hand: ask the venue's operator for it"
