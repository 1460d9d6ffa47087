"""The line: curvature, cant, speed and position by distance."""
