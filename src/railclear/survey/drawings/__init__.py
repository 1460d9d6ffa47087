"""Sections in drawings and tables."""
