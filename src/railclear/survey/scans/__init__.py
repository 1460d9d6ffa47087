"""Locates the tracks in a point cloud, and measures their rails."""
