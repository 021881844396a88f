"""`abm fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from abm.cli.options import CountsOptions, OutputOptions, option, pairs
from abm.cli.saving import save
from abm.cli.terminal import console, print_frame, print_report, say
from abm.errors import InputError
from abm.translation import msg, tr, written

if TYPE_CHECKING:
    from abm.comparison.result import Fit


def fit(
    reading: CountsOptions,
    output: OutputOptions,
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A run folder, or a table of counts.")],
    model: Annotated[str, option("NAME", "One of `abm equations`; or all, or a,b,c to rank them.")] = "sair",
    series: Annotated[
        list[str] | None,
        option(
            "NAME=COLUMN",
            "NAME is new_cases, confirmed, active, quarantine, recovered or deaths. Repeatable.",
        ),
    ] = None,
    population: Annotated[str | None, option("N", "The people that a table's cases come from.")] = None,
    start: Annotated[str | None, option("DATE", "The first date, or day number, to fit.", "--from")] = None,
    end: Annotated[str | None, option("DATE", "The last.", "--to")] = None,
    horizon: Annotated[int, option("DAYS", "Forecast this far, and back-test such forecasts.")] = 0,
    backtests: Annotated[int, option("N", "How many earlier forecasts to score.")] = 5,
    preset: Annotated[str | None, option("NAME", "Start from these values, with the paper's bounds.")] = None,
    free: Annotated[str | None, option("A,B,C", "Fit only these parameters, or none.")] = None,
    fix: Annotated[list[str] | None, option("NAME[=VALUE]", "Hold a parameter. Repeatable.")] = None,
    bounds: Annotated[list[str] | None, option("NAME=LOW:HIGH", "Fit one within these. Repeatable.")] = None,
    weight: Annotated[list[str] | None, option("SERIES=W", "Left out: 1. Repeatable.")] = None,
    method: Annotated[str, option("NAME", "least-squares, annealing or evolution.")] = "least-squares",
    starts: Annotated[int | None, option("N", "Of least squares. Left out: 8 for most models.")] = None,
    seed: Annotated[int, option("N", "Of the random starts.")] = 0,
    max_seconds: Annotated[float, option("S", "Stop a search after this long.")] = 120,
) -> None:
    """Fit an equation model to a run of the city, or to a table of cases.

    \b
    Examples:
      abm run town --replicates 10 --out town_run
      abm fit town_run --model all
      abm fit cases.csv --model seirqdp --population 4e6 --to 2020-05-06 --horizon 14
    """
    from abm.comparison import fitting
    from abm.comparison.folder import prepare_fit_folder

    chosen: dict[str, Any] = {
        "series": pairs("--series", series, "active=casos_activos") or None,
        "population": None if population is None else _population(population),
        "free": None if free is None else [name for name in _names(free) if name != "none"],
        "fixed": {name: _value(own) if own else None for name, own in pairs("--fix", fix).items()},
        "bounds": {
            name: tuple(map(_value, own.split(":")))
            for name, own in pairs("--bounds", bounds, "beta=0.1:2").items()
        },
        "weights": {name: _value(own) for name, own in pairs("--weight", weight, "deaths=2").items()},
        **reading.given(),
    }
    with output.folder(f"{source.resolve().stem.replace('.', '-')}-fit") as folder:
        prepare_fit_folder(folder, output.overwrite)
        with console(stderr=True).status(tr("Reading")) as status:
            result = fitting.fit(
                source,
                _names(model) if "," in model else model,
                start=start,
                end=end,
                preset=preset,
                method=method,
                starts=starts,
                seed=seed,
                max_seconds=max_seconds,
                horizon=horizon,
                backtests=backtests,
                progress=lambda text: status.update(tr(text)),
                **chosen,
            )
        saved = save(result, folder, output.overwrite)
    _print(result)
    saved.announce()


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _population(text: str) -> float:
    from abm.tables.numbers import number

    whole = {own for mark in ".," if (own := number(text, mark)) is not None and own == int(own)}
    if len(whole) != 1:
        raise InputError(
            msg(
                "--population is {text!r}, but it must be a plain whole number, like 20000 or 4.2e6.",
                text=text[:40],
            )
        )
    return whole.pop()


def _print(result: "Fit") -> None:
    from abm.reports.fit_report import fit_report
    from abm.reports.fit_tables import backtest_table, estimate_table

    report = fit_report(result)
    say(result.source, "bold")
    for note in result.notes:
        say("  " + note, "dim")
    for name, note in () if result.ranking is None else result.ranking["note"].items():
        if note:
            say(f"{name}: {tr(note)}", "dim")
    errors = "; ".join(f"{name} {written(error, '.4f')}" for name, error in result.errors.items())
    say(
        "\n"
        + tr(
            "{model}: joint error {error:.4f} ({errors})",
            model=result.model,
            error=result.error,
            errors=errors,
        ),
        "bold",
    )
    for table in (
        estimate_table(result).drop(columns=tr("Meaning"), errors="ignore"),
        backtest_table(result),
    ):
        if not table.empty:
            print_frame(table)
    print_report(report)
