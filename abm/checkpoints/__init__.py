"""A run's state to a file and back."""
