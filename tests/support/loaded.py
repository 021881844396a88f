"""Importing this loads the libraries and the compiled kernels, for `command` to fork from."""

import abm

abm.run(abm.load_scenario("everything", {"city.population": 5000}))
