"""Fitting a scenario's settings to observed counts."""
