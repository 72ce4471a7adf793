"""Watching for abuse, and keeping score (SUR). It listens to the other parts, and nothing listens to it."""
