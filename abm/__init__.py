"""City ABM: what does a rule do to this city's epidemic, how sure is that, and what does it cost?

import abm

results = abm.run("lockdown", replicates=20, baseline=True)
abm.plot(results)
"""

import lazy_loader

# Names are imported on first use: Mesa, numba and matplotlib take seconds, which `abm --help` should not.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
