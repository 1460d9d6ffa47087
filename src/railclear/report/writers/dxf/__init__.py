"""Drawings for CAD, at full size."""
