"""Holds a run's columns, turns settings into the tables that kernels read, and calls the kernels."""
