"""Sections or streamed points, held against a gauge."""
