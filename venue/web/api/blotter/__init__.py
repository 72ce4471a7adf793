"""A blotter file, as order systems and people write it, into the lines of a sweep (IND-10)."""
