"""What the reports draw: shapes and texts, in no format yet."""
