"""City ABM: what does a rule do to this city's epidemic, how sure is that, and what does it cost?

import abm

results = abm.run("lockdown", replicates=20, baseline=True)
abm.plot(results)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from abm.errors import InputError, ScenarioWarning
from abm.version import __version__

if TYPE_CHECKING:
    from abm.agents.organizations import Organization, PrivateOrganization, StateOrganization
    from abm.agents.person import Family, Person
    from abm.experiments.replicates import run
    from abm.model import CityModel
    from abm.policy.restrictions import Restrictions
    from abm.reports.plot import plot
    from abm.reports.run_report import save_results
    from abm.results.folder import load_results
    from abm.results.results import Results
    from abm.scenario.files import load_scenario
    from abm.scenario.settings import Scenario

__all__ = [
    "CityModel",
    "Family",
    "InputError",
    "Organization",
    "Person",
    "PrivateOrganization",
    "Restrictions",
    "Results",
    "Scenario",
    "ScenarioWarning",
    "StateOrganization",
    "__version__",
    "load_results",
    "load_scenario",
    "plot",
    "run",
    "save_results",
]

# Imported on first use: Mesa, numba and matplotlib take seconds, which `abm --help` should not.
_MODULES = {
    "CityModel": "model",
    "Family": "agents.person",
    "Organization": "agents.organizations",
    "Person": "agents.person",
    "PrivateOrganization": "agents.organizations",
    "Restrictions": "policy.restrictions",
    "Results": "results.results",
    "Scenario": "scenario.settings",
    "StateOrganization": "agents.organizations",
    "load_results": "results.folder",
    "load_scenario": "scenario.files",
    "plot": "reports.plot",
    "run": "experiments.replicates",
    "save_results": "reports.run_report",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'abm' has no attribute {name!r}")
    return getattr(import_module(f"abm.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
