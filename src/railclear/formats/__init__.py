"""Readers: files to plain arrays, with an account of what was left out."""
