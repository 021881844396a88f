"""The dashboard. `session` is the run, `desk` answers the user, `page` lays it out and `web/` draws it."""
