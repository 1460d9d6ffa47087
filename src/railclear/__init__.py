"""Railway clearance checker."""
