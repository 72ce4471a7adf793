"""Bytes to fields: framing, parsing, the dictionaries and their names."""
