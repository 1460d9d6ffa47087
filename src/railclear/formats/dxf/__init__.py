"""DXF files as plain arrays, with an account of what was left out."""
