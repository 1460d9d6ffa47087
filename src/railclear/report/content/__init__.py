"""What the reports say: words and tables, in no format yet."""
