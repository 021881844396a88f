"""City ABM: what does a rule do to this city's epidemic, how sure is that, and what does it cost?

import abm

results = abm.run("lockdown", replicates=20, baseline=True)
abm.plot(results)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from abm.errors import FitError, InputError, RunError, ScenarioWarning
from abm.version import __version__

if TYPE_CHECKING:
    from abm.agents.organizations import Organization, PrivateOrganization, StateOrganization
    from abm.agents.person import Family, Person
    from abm.app.launch import dashboard
    from abm.city.census import read_city
    from abm.comparison.equations import EquationModel
    from abm.comparison.fitting import fit
    from abm.comparison.models import equations
    from abm.comparison.parameters import Parameter
    from abm.comparison.result import Fit
    from abm.execution.replicates import run
    from abm.experiments.calibration.calibrate import calibrate
    from abm.experiments.compare import compare
    from abm.experiments.frontier import frontier
    from abm.experiments.policies import compare_rules
    from abm.experiments.result import Experiment, load_experiment
    from abm.experiments.sensitivity import sensitivity
    from abm.experiments.sweep import sweep
    from abm.model import CityModel
    from abm.policy.restrictions import Restrictions
    from abm.reports.plot import plot
    from abm.reports.saving import save_results
    from abm.results.folder import load_results
    from abm.results.results import Results
    from abm.scenario.files import load_scenario
    from abm.scenario.settings import Scenario
    from abm.surveillance.indicators import study_indicators
    from abm.surveillance.markers import study_markers
    from abm.surveillance.networks.experiment import study_network
    from abm.surveillance.networks.reading import read_network
    from abm.surveillance.networks.simulated import contact_network, transmission_tree
    from abm.surveillance.stay import study_stay
    from abm.surveillance.study import Study
    from abm.surveillance.survey import study_survey
    from abm.tables.cases import read_cases

__all__ = [
    "CityModel",
    "EquationModel",
    "Experiment",
    "Family",
    "Fit",
    "FitError",
    "InputError",
    "Organization",
    "Parameter",
    "Person",
    "PrivateOrganization",
    "Restrictions",
    "Results",
    "RunError",
    "Scenario",
    "ScenarioWarning",
    "StateOrganization",
    "Study",
    "__version__",
    "calibrate",
    "compare",
    "compare_rules",
    "contact_network",
    "dashboard",
    "equations",
    "fit",
    "frontier",
    "load_experiment",
    "load_results",
    "load_scenario",
    "plot",
    "read_cases",
    "read_city",
    "read_network",
    "run",
    "save_results",
    "sensitivity",
    "study_indicators",
    "study_markers",
    "study_network",
    "study_stay",
    "study_survey",
    "sweep",
    "transmission_tree",
]

# Imported on first use: Mesa, numba and matplotlib take seconds, which `abm --help` should not.
_MODULES = {
    "CityModel": "model",
    "EquationModel": "comparison.equations",
    "Experiment": "experiments.result",
    "Family": "agents.person",
    "Fit": "comparison.result",
    "Organization": "agents.organizations",
    "Parameter": "comparison.parameters",
    "Person": "agents.person",
    "PrivateOrganization": "agents.organizations",
    "Restrictions": "policy.restrictions",
    "Results": "results.results",
    "Scenario": "scenario.settings",
    "StateOrganization": "agents.organizations",
    "calibrate": "experiments.calibration.calibrate",
    "compare": "experiments.compare",
    "compare_rules": "experiments.policies",
    "dashboard": "app.launch",
    "equations": "comparison.models",
    "fit": "comparison.fitting",
    "frontier": "experiments.frontier",
    "load_experiment": "experiments.result",
    "load_results": "results.folder",
    "load_scenario": "scenario.files",
    "plot": "reports.plot",
    "read_cases": "tables.cases",
    "read_city": "city.census",
    "run": "execution.replicates",
    "save_results": "reports.saving",
    "sensitivity": "experiments.sensitivity",
    "sweep": "experiments.sweep",
    "Study": "surveillance.study",
    "contact_network": "surveillance.networks.simulated",
    "transmission_tree": "surveillance.networks.simulated",
    "read_network": "surveillance.networks.reading",
    "study_network": "surveillance.networks.experiment",
    "study_survey": "surveillance.survey",
    "study_indicators": "surveillance.indicators",
    "study_stay": "surveillance.stay",
    "study_markers": "surveillance.markers",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'abm' has no attribute {name!r}")
    return getattr(import_module(f"abm.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
