"""The tables of a run, their statistics, and run folders."""
