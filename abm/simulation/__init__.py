"""One run: its clock, the settings in force, and the parts that hold its state."""
