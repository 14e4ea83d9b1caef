"""A station's or logger's table -> a daily or monthly series."""
