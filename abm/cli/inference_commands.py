"""`abm calibrate` and `abm forecast`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from abm.cli.experiment_job import ExperimentOptions, Source, run_experiment
from abm.cli.options import CountsOptions, assigned, option, pairs
from abm.cli.terminal import complain, say
from abm.translation import msg

Data = Annotated[Path, Argument(metavar="DATA", help="A table of counts.")]


@dataclass
class FitOptions:
    """What to fit, and with how many runs."""

    series: Annotated[
        list[str] | None,
        option(
            "NAME=COLUMN",
            "Fit only these: cases, deaths or admissions. A calibration also takes symptomatic, hospitalized "
            "or intensive_care.",
        ),
    ] = None
    serosurveys: Annotated[
        list[str] | None,
        option(
            "DATE=SHARE",
            "The share with antibodies, like 2020-05-01=0.07. With its 95 % interval: "
            "2020-05-01=0.07,0.05,0.09. Repeatable.",
            "--serosurvey",
        ),
    ] = None
    start: Annotated[str | None, option("DATE", "The first date to fit.", "--from")] = None
    noise: Annotated[float | None, option("SHARE", "Of counts, beyond Poisson's. Left out: 0.15.")] = None
    waves: Annotated[int | None, option("N", "Rounds of trial runs. Left out: 5.")] = None
    samples: Annotated[int | None, option("N", "Runs in each. Left out: as many as the fit needs.")] = None
    members: Annotated[int | None, option("N", "Of the ensemble. Left out: 60.")] = None

    def given(self) -> dict[str, Any]:
        """As the arguments of `abm.calibrate` or `abm.forecast`."""
        return vars(self) | {"series": pairs("--series", self.series, "deaths=fallecidos") or None}


def calibrate(
    fitting: FitOptions,
    reading: CountsOptions,
    options: ExperimentOptions,
    scenario: Source,
    data: Data,
    vary: Annotated[
        list[str] | None,
        option(
            "KEY=LOW:HIGH",
            "Fit only this setting, or with KEY@DATE its value from then. Repeatable. Left out: a weekly "
            "level of closeness is fitted, and the severity stays uncertain.",
        ),
    ] = None,
    end: Annotated[
        str | None, option("DATE", "The last date to fit. Left out, the last fifth is held out.", "--to")
    ] = None,
) -> None:
    """Fit a scenario to observed deaths, admissions or cases, and say what they leave open.

    \b
    Examples:
      abm calibrate my_city.toml deaths.csv --serosurvey 2020-05-01=0.07,0.05,0.09
      abm calibrate my_city.toml cases.csv --to 2020-07-31 --vary disease.transmissibility=0.01:0.04
    """
    given = fitting.given() | reading.given()
    folder = run_experiment("calibrate", options, scenario, data=data, vary=vary, end=end, **given)
    say(
        msg(
            "Next: abm run {file} --baseline, or abm forecast or abm rules with that file.",
            file=folder / "ensemble.toml",
        )
    )


def forecast(
    fitting: FitOptions,
    reading: CountsOptions,
    options: ExperimentOptions,
    scenario: Source,
    data: Data,
    end: Annotated[
        str | None, option("DATE", "Forecast from this date. Left out: from the last count.", "--to")
    ] = None,
    weeks: Annotated[int | None, option("N", "How far ahead, from 1 to 8. Left out: 4.")] = None,
    backtest: Annotated[
        bool, Option("--backtest", help="Forecast from days in the past instead, and score that.")
    ] = False,
    every: Annotated[int | None, option("N", "Weeks between a back-test's forecasts. Left out: 4.")] = None,
) -> None:
    """Forecast deaths, admissions and cases for the weeks after the data.

    Here --set asks "what if we act from today": a setting that can change during a run holds from the day
    after the data, and is compared with not acting. Any other, like city.scale, holds from the start. A
    calibration's ensemble.toml is extended, which is quicker than a new fit.

    \b
    Examples:
      abm forecast my_fit/ensemble.toml deaths.csv --weeks 8 --set measures.masks.enabled=true
      abm forecast my_city.toml deaths.csv --backtest
    """
    from abm.inference.actions import can_be_an_action

    written = options.assignments or []
    actions = [own for own in written if can_be_an_action(own.partition("=")[0].strip())]
    if backtest and actions:
        complain("Read", msg("A back-test takes no action, so --set changes the scenario from its start."))
        actions = []
    elif not backtest and (
        others := [own.partition("=")[0].strip() for own in written if own not in actions]
    ):
        complain(
            "Read",
            msg("Part of the scenario, and not compared with not acting: {keys}.", keys=", ".join(others)),
        )
    options = replace(options, assignments=[own for own in written if own not in actions])
    given = {
        "end": end,
        "weeks": weeks,
        "backtest": backtest,
        "every": every,
        "act": assigned(actions, {}) or None,
    }
    run_experiment("forecast", options, scenario, data=data, **given, **fitting.given(), **reading.given())
