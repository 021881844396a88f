"""Equation models of an epidemic, and fitting them to a run of the city or to observed cases."""
