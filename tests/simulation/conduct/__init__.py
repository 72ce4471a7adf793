"""Ordinary trading days with adversaries in them, at the rulebook's own thresholds (SUR-1, DARK-5)."""
