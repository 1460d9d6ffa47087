"""Sections from drawings and tables.

`propose` holds every guess, and returns an `Interpretation`. `apply` makes sections of that, and holds none.
"""
