"""Figures, and the reports made of them."""
