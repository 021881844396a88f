"""The dashboard. `session` is the run, `controller` answers the user, `page` lays it out, `web/` draws it.

`texts/` has its words, `comparisons` the curves that a run is set against, and `tabs` the cities of a server.
"""
