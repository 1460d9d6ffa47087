"""Sections, gauges, results and notices, and the saved results format."""
