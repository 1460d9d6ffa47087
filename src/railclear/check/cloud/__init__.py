"""Streamed points, each held against the gauge at its own chainage."""
