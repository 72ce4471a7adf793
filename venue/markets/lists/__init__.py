"""Reading one instrument list or daily file, by its own settings or an exchange's layout."""
