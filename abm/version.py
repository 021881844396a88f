"""The version of the package, and of the files that it writes."""

__version__ = "0.2.0"

FORMAT = 2
"""Of scenario files and run folders. It rises only with a migration for the older ones."""
