"""Studies that estimate from samples and records, tried where the truth is known."""
