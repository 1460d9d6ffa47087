"""Finds sections and places their tracks."""
