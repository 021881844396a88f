"""Rules, and the restrictions that all rules reduce to."""
