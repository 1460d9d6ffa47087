"""Frames, signed distance and depth. Knows no railway rule."""
