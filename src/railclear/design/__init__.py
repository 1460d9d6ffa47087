"""Design rules, remedies and comparisons."""
