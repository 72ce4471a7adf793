"""The certificates that a configuration names: reading them, and judging their dates."""
