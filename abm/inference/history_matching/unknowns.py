"""What a calibration fits: settings, and how each series is reported."""

from collections.abc import Mapping
from typing import Any

from abm.engine.reproduction import with_solved_transmissibility
from abm.errors import InputError, suggest
from abm.execution.cells import Cell
from abm.experiments.values import Range, read_vary
from abm.inference.observations import REPORTED
from abm.kernels.columns import Array
from abm.scenario.ensembles import ALIKE_IN_ALL
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.translation import msg

MOST_UNKNOWNS = 15
_OF_CASES = {
    f"{REPORTED}cases.share": Range(0.01, 1, logarithmic=True),
    f"{REPORTED}cases.delay_days": Range(0, 14),
}
_MOST_REPORTED = {"share": 10, "delay_days": 100}


class Unknowns:
    """Cases are reported in part and late, unless the user says how. Other series are whole and on time."""

    def __init__(self, scenario: Scenario, vary: Mapping[str, Any] | None, series: list[str]) -> None:
        values = read_vary(vary, (REPORTED,)) if vary else {}
        if all(key.startswith(REPORTED) for key in values):
            values = _usual(scenario) | values
        values |= {key: own for key, own in _OF_CASES.items() if "cases" in series and key not in values}
        known = [f"{REPORTED}{name}.{part}" for name in series for part in _MOST_REPORTED]
        for key, own in values.items():
            if key.startswith(REPORTED):
                if key not in known:
                    raise InputError(
                        msg("{key} is not of a series that is fitted.", key=key) + " " + suggest(key, known)
                    )
                ends = (own.low, own.high) if isinstance(own, Range) else own
                most = _MOST_REPORTED[key.rpartition(".")[2]]
                if not all(type(end) in (int, float) and 0 <= end <= most for end in ends):
                    raise InputError(msg("{key} must be from 0 to {most}.", key=key, most=most))
            if key.startswith((*ALIKE_IN_ALL, "seed")):
                raise InputError(msg("{key} cannot be calibrated. Set it.", key=key))
            if isinstance(own, list) and not (key.startswith(REPORTED) and len(own) == 1):
                raise InputError(
                    msg(
                        "{key} needs a range to be fitted in, like LOW:HIGH. To hold it at one value, set "
                        "it.",
                        key=key,
                    )
                )
        self.ranges = {key: own for key, own in values.items() if isinstance(own, Range)}
        self._held = {key: own[0] for key, own in values.items() if isinstance(own, list)}
        self.settings = [key for key in self.ranges if not key.startswith(REPORTED)]
        if len(self.ranges) > MOST_UNKNOWNS:
            raise InputError(
                msg(
                    "There are {count} numbers to fit, over the limit of {limit}.",
                    count=len(self.ranges),
                    limit=MOST_UNKNOWNS,
                )
            )

    def at(self, point: Array) -> dict[str, Any]:
        """Every value, fitted or held."""
        return {
            key: own.at(float(share)) for (key, own), share in zip(self.ranges.items(), point, strict=True)
        } | self._held

    def cell(self, point: Array) -> Cell:
        """The values that are settings."""
        values = self.at(point)
        return {key: values[key] for key in self.settings}


def _usual(scenario: Scenario) -> dict[str, Any]:
    rate, people = with_solved_transmissibility(scenario).disease.transmissibility, scenario.city.population
    if not rate:
        key = "disease.transmissibility" if scenario.disease.r0 is None else "disease.r0"
        raise InputError(msg("{key} is 0, so there is no range around it. Give one with --vary.", key=key))
    return {
        "disease.transmissibility": Range(rate / 3, rate * 3, logarithmic=True),
        "disease.initial_infections": Range(
            scenario.city.scale, max(people // 100, 2 * scenario.city.scale), True, True
        ),
        **{f"{key}.compliance": Range(0, 1) for key in RULE_KEYS.values() if scenario.value(key).enabled},
    }
