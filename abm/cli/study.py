"""`abm study` and its five commands. An option that is left out has the default of the Python function."""

from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from abm.cli.blocks import with_blocks
from abm.cli.options import (
    Assignments,
    DateOrder,
    Days,
    OutputOptions,
    ScenarioOptions,
    TableOptions,
    only_given,
    option,
    pairs,
    warnings_printed,
)
from abm.cli.saving import save
from abm.cli.terminal import complain, print_report, progress_bar, say
from abm.errors import InputError
from abm.translation import msg, tr

app = typer.Typer(
    help="Try a survey on a city of known truth, or study your own table.\n\nExample: abm study network",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Source = Annotated[str, Argument(metavar="SOURCE", help="A scenario, a run folder, or your own table.")]
Repeats = Annotated[int | None, option("N", "Samples to draw of each kind.")]
# untranslated: the help of an option
_DAY = "A number or date. Left out: a weekday early in the rise of the epidemic."
_PLURALS = {"design": "designs", "group_size": "group_sizes", "feature": "features", "marker": "markers"}


@dataclass
class StudyOptions(TableOptions):
    """How to read the source, whether it is a table, a run or a scenario."""

    missing: Annotated[
        list[str] | None, option("[COLUMN=]VALUE", "A cell that means no answer, like 98. Repeatable.")
    ] = None
    replicate: Annotated[int | None, option("N", "Which of a run's epidemics. Left out: the first.")] = None
    assignments: Assignments = None
    seed: Annotated[int | None, option("N", "Fixes the samples, and a scenario's city.")] = None
    days: Days = None


def network(
    options: StudyOptions,
    output: OutputOptions,
    source: Source = "village",
    design: Annotated[list[str] | None, option("NAME", "Like snowball. Repeatable. Left out: all.")] = None,
    sizes: Annotated[list[int] | None, option("N", "People interviewed. Repeatable.", "--size")] = None,
    group_size: Annotated[list[int] | None, option("N", "Dyads or triads drawn. Repeatable.")] = None,
    repeats: Repeats = None,
    day: Annotated[list[str] | None, option("DAY", f"{_DAY} Repeatable.", "--day")] = None,
    min_hours: Annotated[float | None, option("HOURS", "Leave out shorter ties.")] = None,
    outdoors: Annotated[bool, Option("--outdoors", help="Sharing an open place is a tie too.")] = False,
    people: Annotated[Path | None, option("TABLE", "For a list of ties: id, and who is infected.")] = None,
    directed: Annotated[bool, Option("--directed", help="A row says only who named whom.")] = False,
) -> None:
    """Compare designs for sampling a contact network.

    \b
    Examples:
      abm study network
      abm study network ties.csv --people people.csv --column infected=pcr=positive --size 50
    """
    _run_study("network", **locals())


def survey(
    options: StudyOptions,
    output: OutputOptions,
    source: Source = "village",
    size: Annotated[int | None, option("N", "People drawn. Left out: 1000.")] = None,
    nonresponse: Annotated[float | None, option("SHARE", "Who give no answer. Left out: 0.3.")] = None,
    odds: Annotated[
        float | None, option("FACTOR", "How strongly that depends on who they are. Left out: 2.")
    ] = None,
    guess: Annotated[
        float | None, option("FACTOR", "The coefficient over the true one. Left out: 0.8.")
    ] = None,
    coefficient: Annotated[float | None, option("NUMBER", "The coefficient itself, instead.")] = None,
    repeats: Repeats = None,
    day: Annotated[str | None, option("DAY", _DAY, "--day")] = None,
) -> None:
    """Compare ways to estimate a prevalence when some do not answer.

    \b
    Examples:
      abm study survey --nonresponse 0.4
      abm study survey adults.csv --column outcome=Diabetes --column auxiliary=BMI
    """
    _run_study("survey", **locals())


def indicators(
    options: StudyOptions,
    output: OutputOptions,
    source: Source = "tested_town",
    by: Annotated[list[str] | None, option("COLUMN", "Group by this too. Repeatable.")] = None,
) -> None:
    """Give incidence, mortality and lethality by group, and against deprivation.

    \b
    Examples:
      abm study indicators
      abm study indicators states.xlsx --column cases=Frequency
    """
    _run_study("indicators", **locals())


def stay(
    options: StudyOptions,
    output: OutputOptions,
    source: Source = "tested_town",
    feature: Annotated[list[str] | None, option("COLUMN", "Predict from this. Repeatable.")] = None,
    clusters: Annotated[int | None, option("N", "For k-means. Left out: 4.")] = None,
    within_days: Annotated[float | None, option("DAYS", "How near is right. Left out: 2.")] = None,
    date_order: DateOrder = None,
) -> None:
    """Study the length of stay in hospital, and how well it can be foretold.

    \b
    Examples:
      abm study stay
      abm study stay patients.csv --feature age --feature diabetes
    """
    _run_study("stay", **locals())


def markers(
    options: StudyOptions,
    output: OutputOptions,
    source: Source = "tested_town",
    marker: Annotated[list[str] | None, option("COLUMN", "Or NLR, PLR or SII. Repeatable.")] = None,
    cutoff: Annotated[list[str] | None, option("MARKER=VALUE", "In place of the best. Repeatable.")] = None,
) -> None:
    """Judge markers of a yes/no outcome: ROC curves, cut-offs, odds ratios and logistic models.

    \b
    Examples:
      abm study markers
      abm study markers patients.csv --column outcome=lung_damage --cutoff NLR=1.54
    """
    _run_study("markers", **locals())


for command in (network, survey, indicators, stay, markers):
    app.command()(with_blocks(command))


def _run_study(kind: str, options: StudyOptions, output: OutputOptions, **given: Any) -> None:
    import abm
    from abm.reports.studies.report import study_report
    from abm.surveillance.study import prepare_study_folder

    given = only_given(given) | options.given()
    source = _source(given, kind)
    arguments = {_PLURALS.get(key, key): own for key, own in given.items()}
    if "cutoff" in arguments:
        arguments["cutoffs"] = _cutoffs(arguments.pop("cutoff"))
    with output.folder(f"study-{kind}") as folder, warnings_printed():
        prepare_study_folder(folder, output.overwrite)
        with progress_bar() if kind == "network" else nullcontext() as bar:
            if bar:
                task = bar.add_task(tr("Sampling"), total=None)
                arguments["progress"] = lambda done, total: bar.update(task, completed=done, total=total)
            study = getattr(abm, f"study_{kind}")(source, **arguments)
        written = save(study, folder, output.overwrite)
    complain("Read", *study.notes)
    say((report := study_report(study)).title, "bold")
    print_report(report)
    complain("Warning", *study.warnings)
    written.announce()


def _source(given: dict[str, Any], kind: str) -> Any:
    """Takes the options that belong to a scenario out of those given."""
    from abm.scenario.files import load_scenario
    from abm.surveillance.sources import is_table

    source, assignments, days = given.pop("source"), given.pop("assignments", None), given.pop("days", None)
    seed = given.pop("seed", None) if kind == "indicators" else given.get("seed")
    if is_table(source):
        if assignments or days:
            raise InputError(
                msg("--set and --days change a scenario, but {file} is a table. Leave them out.", file=source)
            )
        return source
    if Path(source, "summary.json").is_file() and not (assignments or days):
        return source  # The run as it was, whatever the seed of the samples.
    return load_scenario(ScenarioOptions(assignments, None if seed is None else str(seed), days).read(source))


def _cutoffs(texts: list[str]) -> dict[str, float]:
    try:
        return {key: float(own) for key, own in pairs("--cutoff", texts, "NLR=1.54").items()}
    except ValueError as error:
        raise InputError(msg("--cutoff must be like NLR=1.54 ({error}).", error=error)) from None
