"""Loads profiles; profile and line to zones."""
