"""The series that one model is fitted to."""

from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

_DAYS_OF_LEVEL = 14
_CASES_A_DEATH = 100


@dataclass(frozen=True, eq=False)
class Data:
    """What a model's `adapt` is shown.

    Attributes:
        series: A column for each, by day from 0. NaN is missing.
        sums: Series → the sum of the model's states that it is, or that its new counts add up to.
        fitted: The series that are fitted. The others are only compared.
        step_days: The days between rows.
        population: If it is known.
        from_city: Whether these are the true compartments of a run.
        imports_per_day, asymptomatic_infectiousness: Of a run.
        unused: States that nobody is ever in.
    """

    series: pd.DataFrame
    sums: dict[str, str]
    fitted: tuple[str, ...]
    step_days: int = 1
    population: float | None = None
    from_city: bool = False
    imports_per_day: float = 0.0
    asymptomatic_infectiousness: float = 1.0
    unused: frozenset[str] = frozenset()

    @property
    def last_day(self) -> int:
        """That of the last row."""
        return int(self.series.index[-1])

    @property
    def level(self) -> float:
        """Roughly how many known cases there are at first, to set the scale of the unknown ones by."""
        early = self.series.loc[:_DAYS_OF_LEVEL].fillna(0)
        guesses = [early[name].iloc[0] for name in ("active", "infected") if name in early]
        for name, cases in (("new_cases", 1), ("new_recovered", 1), ("new_deaths", _CASES_A_DEATH)):
            guesses += [cases * early[name].sum()] if name in early else []
        return float(max(10, *guesses, 0))

    def death_rate(self, *among: str) -> float:
        """Of a run: the deaths in D, over the days that people spent in these compartments."""
        series = self.series.reindex(columns=["D", *among], fill_value=0)
        return float((series["D"].iloc[-1] - series["D"].iloc[0]) / max(series[list(among)].sum().sum(), 1))

    def until(self, day: int) -> Self:
        """The rows up to a day."""
        return replace(self, series=self.series.loc[:day])
