"""How the venue itself stands: its markets, feeds, halts and calendars. None of it tells of anyone's orders."""
