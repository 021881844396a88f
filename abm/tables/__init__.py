"""Reading users' tables, as they really come."""
