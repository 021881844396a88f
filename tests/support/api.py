"""Everything that programs may rely on, as lines of text.

python -m tests.support.api > tests/samples/format-N/api.txt
"""

import inspect
import re
from pathlib import Path

import typer.main

import abm
from abm.cli import app
from abm.scenario.settings import SETTINGS
from tests.support.scenarios import rule, small

DOCS = " ".join(own.read_text(encoding="utf-8") for own in Path(__file__).parents[2].glob("docs/*.md"))
SHOWN = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`]+`", DOCS, flags=re.DOTALL))))
HOMONYMS = {
    *(f"EquationModel.{own}" for own in ("estimate", "known", "people", "preset")),
    "Parameter.within",
}
"""Internal members whose names the docs use for something else."""


def of_callable(name, function):
    yield name
    for at, own in enumerate(inspect.signature(function).parameters.values()):
        place = at if own.kind is own.POSITIONAL_OR_KEYWORD else own.kind.name.lower()
        default = "" if own.default is own.empty else "=..." if callable(own.default) else f"={own.default!r}"
        yield f"{name} {place} {own.name}{default}"


def of_class(name, kind):
    yield name
    if kind in (abm.CityModel, abm.Parameter):
        yield from of_callable(name, kind)
    for base in (own for own in kind.__mro__ if own.__module__.startswith("abm.")):
        for member in {*vars(base), *inspect.get_annotations(base)} & SHOWN:
            if not member.startswith("_") and f"{name}.{member}" not in HOMONYMS:
                value = vars(base).get(member)
                is_method = inspect.isfunction(value) or isinstance(value, classmethod)
                yield from (
                    of_callable(f"{name}.{member}", getattr(kind, member))
                    if is_method
                    else [f"{name}.{member}"]
                )


def commands(group=None, name="abm"):
    for key, own in (group or typer.main.get_command(app)).commands.items():
        yield from commands(own, f"{name} {key}") if hasattr(own, "commands") else [(f"{name} {key}", own)]


def lines():
    for name in abm.__all__:
        own = getattr(abm, name)
        yield from (of_class if inspect.isclass(own) else of_callable)(name, own) if callable(own) else [name]
    for name, command in commands():
        yield from (f"{name} {flag}" for own in command.params for flag in own.opts)
    yield from (f"setting {key}" for key in SETTINGS)
    town = small({"city.population": 500, "disease.severity": 10, "days": 90}, rule("testing"))
    results = abm.run(town, line_list=True)
    tables = {
        f"run {own}": getattr(results, own)
        for own in ("daily", "districts", "rule_days", "compliance", "infections", "outcomes")
    }
    made = [
        abm.sweep(town, {"seed": [1, 2]}, 2),
        abm.compare_rules(town, 2),
        abm.compare({"a": town, "b": town}, 2),
    ]
    made += [abm.study_network(town, repeats=2), abm.study_survey(town, repeats=2)]
    made += [own(town) for own in (abm.study_indicators, abm.study_stay, abm.study_markers)]
    tables |= {f"{own.kind} {name}": table for own in made for name, table in own.tables.items()}
    yield from (f"column {name} {column}" for name, table in tables.items() for column in table)


if __name__ == "__main__":
    print(*sorted(set(lines())), sep="\n")
