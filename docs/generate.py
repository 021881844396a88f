"""Rewrites the generated parts of the docs: the tables of settings.md, and the README's picture."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

import abm
from abm.scenario.assumptions import plausible_ranges
from abm.scenario.fields import note_of
from abm.scenario.presets import PRESETS
from abm.scenario.rules import RuleSettings
from abm.scenario.settings import SETTINGS

HERE = Path(__file__).parent
MARK = "<!-- What follows is generated: make docs -->\n"
TOWN = abm.load_scenario({})
TITLES = {"": "Top level", "RULE": "Every rule and measure", "RULE.trigger": "Its trigger"}
KINDS = ("house", "workplace", "school", "shop", "leisure", "hospital", "open", "visit", "transit")


def shown(value: Any) -> str:
    """A value as it is written in a file."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        return f"{value:f}".rstrip("0").rstrip(".")
    if isinstance(value, dt.date):
        return str(value)
    return "" if value in (None, {}) else f'"{value}"'


def choices(annotation: Any) -> list[str]:
    """The names that a setting may take, if it is a choice."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [name for part in get_args(annotation) for name in choices(part)]


def row(name: str, default: str, field: FieldInfo) -> str:
    """One setting."""
    note = note_of(field)
    limits = (
        ", ".join(choices(field.annotation))
        if note.low is None
        else f"{shown(note.low)} to {shown(note.high)}"
    )
    source = f" *({note.source})*" if note.source else ""
    cells = (
        f"`{name}`{' †' * note.live}",
        default,
        f"{limits} {note.unit}".strip(),
        f"{field.description}{source}",
    )
    return f"| {' | '.join(cells)} |"


def heading(title: str, *columns: str) -> Iterator[str]:
    """The start of a table."""
    columns = columns or ("Setting", "Default", "Range and unit", "Meaning")
    yield from (f"\n## {title}\n", f"| {' | '.join(columns)} |", "|---" * len(columns) + "|")


def section_of(key: str) -> str:
    """The heading under which a setting is listed."""
    if ".trigger." in key:
        return "RULE.trigger"
    if key.startswith(("rules.", "measures.")) and key.split(".")[2] in RuleSettings.model_fields:
        return "RULE"
    return "variants.NAME" if key.startswith("variants.") else key.split(".")[0] * ("." in key)


def settings_tables() -> Iterator[str]:
    """Every setting, by section. Those that all rules and measures share are listed once."""
    sections: dict[str, dict[str, str]] = {}
    for key in (own for own in SETTINGS if not own.startswith("campaigns.")):  # They are as [vaccination].
        section = section_of(key)
        name = key.split(".")[-1] if section.startswith("RULE") else key.removeprefix(f"{section}.")
        sections.setdefault(section, {}).setdefault(name, key)
    for section, keys in sections.items():
        if section == "places":
            yield from place_tables()
            continue
        yield from heading(TITLES.get(section, f"[{section}]"))
        for name, key in keys.items():
            by_preset = section == "disease" and name in PRESETS["covid19"]
            yield row(name, "preset" if by_preset else shown(SETTINGS[key].default), SETTINGS[key])
    yield from heading("Presets", "Setting", *PRESETS)
    for name in PRESETS["covid19"]:
        cells = (f"{shown(preset[name].value)} *({preset[name].source})*" for preset in PRESETS.values())
        yield f"| `{name}` | {' | '.join(cells)} |"
    yield from heading("Plausible ranges of the assumptions", "Setting", "Default", "Low", "High")
    for key, ends in sorted(plausible_ranges(TOWN).items()):
        of_list = isinstance(TOWN.value(key), tuple)
        cells = (f"{'× ' * of_list}{shown(own)}" for own in ends)
        yield f"| `{key}` | {'its list' if of_list else shown(TOWN.value(key))} | {' | '.join(cells)} |"


def place_tables() -> Iterator[str]:
    """The settings that kinds of place share, and then each kind's defaults."""
    names = [key.split(".")[2] for key in SETTINGS if key.startswith("places.workplace.")]
    yield from heading("[places]")
    yield row(
        "density_elasticity", shown(TOWN.places.density_elasticity), SETTINGS["places.density_elasticity"]
    )
    for name in names:
        yield row(f"KIND.{name}", "by kind", SETTINGS[f"places.workplace.{name}"])
    for key in ("visit.families", "transit.minutes"):
        yield row(key, shown(TOWN.value(f"places.{key}")), SETTINGS[f"places.{key}"])
    yield from heading("Defaults by kind of place", "KIND", *(f"`{name}`" for name in names))
    for kind in KINDS:
        own = TOWN.value(f"places.{kind}")
        yield f"| {kind} | {' | '.join(shown(getattr(own, name, None)) for name in names)} |"


def settings_page() -> str:
    """The written head of settings.md, with fresh tables under it."""
    head = (HERE / "settings.md").read_text(encoding="utf-8").split(MARK)[0]
    return head + MARK + "\n".join(settings_tables()) + "\n"


def draw_picture() -> None:
    """The top of the lockdown's plot."""
    from matplotlib.transforms import Bbox

    figure = abm.plot(abm.run("lockdown", 20, baseline=True))
    width, height = figure.get_size_inches()
    figure.savefig(HERE / "lockdown.png", dpi=100, bbox_inches=Bbox([[0, 6.05], [width, height]]))


if __name__ == "__main__":
    (HERE / "settings.md").write_text(settings_page(), encoding="utf-8", newline="\n")
    draw_picture()
