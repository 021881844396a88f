"""Saving, loading and copying a model between two days."""
