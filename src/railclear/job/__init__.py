"""A whole run, from a job file or arguments."""
