"""The dashboard. `session` is the run, `controller` answers the user, `page` lays it out, `web/` draws it."""
