"""Turns a user's maps and tables into the settings of a city."""
