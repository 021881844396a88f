"""Builds the city from its settings. A city never changes, so runs can share one."""
