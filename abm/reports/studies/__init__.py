"""The reports of surveillance studies."""
