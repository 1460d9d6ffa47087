"""The report as a vector PDF. Platypus sets the text and tables, and the scenes go straight to its canvas."""
