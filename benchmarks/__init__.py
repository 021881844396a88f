"""Measurements of the simulator: its speed beside a peer, and its epidemiology."""
