"""One writer a format, from results only."""
