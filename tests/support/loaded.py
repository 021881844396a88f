"""Importing this loads the libraries, the compiled kernels and the fonts, for `command` to fork from."""

import gc
import io

from matplotlib.figure import Figure

import abm
import abm.cli  # noqa: F401

for name in abm.__all__:
    getattr(abm, name)
abm.run(abm.load_scenario("everything", {"city.population": 5000}))
Figure().add_subplot().figure.savefig(io.BytesIO(), format="svg")
gc.freeze()  # Else each fork's first collection of garbage would copy all this memory.
