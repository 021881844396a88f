"""Settings: their declarations, checks and files."""
