"""Finds, reads and writes scenario files."""

import os
import re
import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from abm.errors import InputError, ScenarioWarning, suggest
from abm.scenario.ensembles import check_members
from abm.scenario.fields import LEFT_OUT, parse_float
from abm.scenario.fitted import FittedSettings
from abm.scenario.messages import show
from abm.scenario.names import warn_if_hidden
from abm.scenario.overrides import overlay, plain, validate, with_series_spelled_out
from abm.scenario.settings import Scenario, flatten
from abm.scenario.timeline import check_changes
from abm.scenario.warnings import scenario_warnings
from abm.text import read_text
from abm.translation import msg
from abm.version import __version__

MAX_SCENARIO_MB = 10
"""Enough for a run's own file, which spells out every day of every series."""
_INNER_LIST = re.compile(r"^    \[\n((?:        [^ ].*\n)+)    \],$", re.MULTILINE)

ScenarioSource = str | os.PathLike[str] | Scenario | Mapping[str, Any]


def load_scenario(source: ScenarioSource = "town", overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    Args:
        source: A built-in name, a TOML file, a run folder, another scenario or a dictionary of settings.
        overrides: Values to put over it, by dotted key, such as `{"city.population": 100_000}`.

    Returns:
        The scenario. Any setting in it that cannot take effect draws a `ScenarioWarning`.

    Raises:
        InputError: Naming the file, the setting and the mend.
    """
    scenario = read_scenario(source, overrides)
    for warning in scenario_warnings(scenario):
        warnings.warn(warning, ScenarioWarning, stacklevel=2)
    return scenario


def as_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Like `load_scenario`, but a scenario that was loaded already does not warn again."""
    return source if isinstance(source, Scenario) and not overrides else load_scenario(source, overrides)


def read_scenario(
    source: ScenarioSource, overrides: Mapping[str, Any] | None = None, overrides_origin: str = ""
) -> Scenario:
    """Like `load_scenario`, without the warnings. `overrides_origin` begins errors about the overrides."""
    overrides = {} if overrides is None else overrides
    if not isinstance(overrides, Mapping):
        raise InputError(msg('The overrides must be a dictionary, like {"city.population": 5000}.'))
    try:
        data, origin = _read(source)
        overridden = flatten(overrides)
        scenario = validate(
            overlay(data, overrides, overrides_origin),
            lambda key: overrides_origin if key in overridden else origin,
        )
    except RecursionError:
        raise InputError(
            msg("The scenario is nested too deeply. Settings have at most three levels.")
        ) from None
    check_changes(scenario, origin)
    if not isinstance(source, Scenario) or {"ensemble", "assumptions"} & set(overrides):
        check_members(scenario, origin)  # It is slow, so only when they are new.
    return scenario


def _read(source: ScenarioSource) -> tuple[dict[str, Any], str]:
    if isinstance(source, Scenario):
        return plain(source), ""
    if isinstance(source, Mapping):
        return overlay({}, source), ""
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            msg("The scenario is {value}, but it must be a built-in name or a file.", value=show(source))
        )
    path = _find(source)
    built_in = path in builtin_scenarios().values()
    label = path.stem if built_in else path
    data = {"name": path.stem[:200], **read_toml(path, label)}
    if built_in:  # Its name asks for no format. The file states one for the sake of users' copies.
        del data["format"]
    return with_series_spelled_out(data, f"{label}: "), f"{label}: "


def read_toml(path: Path, label: object) -> dict[str, Any]:
    """A user's file. Errors call it by its label."""
    return parse_toml(read_text(path, MAX_SCENARIO_MB), label)


def parse_toml(text: str, label: object) -> dict[str, Any]:
    """Like `read_toml`, for text that is read already."""
    try:
        return tomllib.loads(text, parse_float=parse_float)
    except ValueError as error:
        refusal = msg("{label} is not valid TOML: {error}.", label=label, error=error)
        raise InputError(refusal + _offending_line(text, error)) from None
    except RecursionError:
        raise InputError(
            msg("{label} is nested too deeply. Settings have at most four levels.", label=label)
        ) from None


def _offending_line(text: str, error: Exception) -> str:
    lines = text.split("\n")
    number = re.search(r"line (\d+)", str(error))
    line = lines[int(number[1]) - 1] if number else lines[-1]
    return f"\n    {line.strip()[:100]}\n" + msg(
        "A setting is written key = value. Text takes straight quotes; numbers "
        "take a decimal point and no separators; dates are like 2020-03-25; switches are true or false."
    )


def _find(source: str | os.PathLike[str]) -> Path:
    builtin = builtin_scenarios()
    # A name comes first, so that `--out lockdown` does not change what `abm run lockdown` means.
    if isinstance(source, str) and source in builtin:
        return builtin_named(source, Path())
    try:
        path = Path(source).expanduser()
        if path.is_dir():
            names = ("scenario.toml", "ensemble.toml")  # Of a run, or of a calibration.
            path /= next((own for own in names if (path / own).exists()), names[0])
        if path.exists():
            return path
    except (OSError, ValueError, RuntimeError):
        pass  # No file can have such a name.
    refusal = msg("{name} is neither a scenario file nor a built-in scenario.", name=os.fspath(source)[:200])
    raise InputError(refusal + " " + suggest(Path(source).stem, builtin))


def builtin_named(name: str, folder: Path, origin: str = "") -> Path:
    """The file of a built-in scenario, with a warning if its name hides another scenario in `folder`."""
    path = builtin_scenarios()[name]

    def settings(file: Path) -> dict[str, Any]:
        return read_scenario(file).model_dump(exclude={"replicates"})

    warn_if_hidden(name, folder, lambda own: settings(own) == settings(path), origin)
    return path


def builtin_scenarios() -> dict[str, Path]:
    """The files of the built-in scenarios, by name."""
    return {
        path.stem: path
        for pattern in ("*.toml", "cities/*.toml")
        for path in sorted(shipped_folder().glob(pattern))
    }


def shipped_folder() -> Path:
    """Where the built-in files are: in the package once installed, or else in the checkout."""
    here = Path(__file__).parent
    return here / "shipped" if (here / "shipped").is_dir() else here.parents[1] / "scenarios"


def parse_assignment(text: str) -> tuple[str, Any]:
    """Split KEY=VALUE. The value is read as in a file, except that text needs no quotes."""
    key, equals, written = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise InputError(msg("{text} must be KEY=VALUE, like city.population=5000.", text=show(text)))
    for candidate in (written, re.sub(r"^\.(?=\d)", "0.", written)):
        try:
            value = tomllib.loads(f"value = {candidate}", parse_float=parse_float)["value"]
        except (ValueError, RecursionError):
            continue
        return key, written if key in ("name", "description") and not isinstance(value, str) else value
    return key, written


def to_toml(scenario: Scenario) -> str:
    """A file that spells out every value, so that it repeats the run whatever the defaults become."""
    # untranslated: a file is the same in any language
    return _as_toml(scenario.model_dump(exclude_none=True), "To repeat the run: abm run scenario.toml")


def to_short_toml(scenario: Scenario) -> str:
    """A file with only the values that were given, for people to read and edit."""
    given = scenario.model_dump(exclude_unset=True, exclude_none=True)
    return _as_toml(
        {"format": scenario.format, "changes": [], **given},
        "What is left out has its default.",  # untranslated: a file is the same in any language
    )


def _as_toml(values: Mapping[str, Any], remark: str) -> str:
    data = plain(values)
    for change in data["changes"]:
        change["set"] = {key: LEFT_OUT if value is None else value for key, value in change["set"].items()}
    for optional in ("changes", "variants", "campaigns", "ensemble", "assumptions"):
        if not data.get(optional):
            data.pop(optional, None)
    if data.get("fitted") == plain(FittedSettings().model_dump(exclude_none=True)):
        del data["fitted"]
    # untranslated: a file is the same in any language
    heading = f"# Written by City ABM {__version__}. {remark}"
    return f"{heading}\n{_INNER_LIST.sub(_on_one_line, tomli_w.dumps(data))}"


def _on_one_line(inner: re.Match[str]) -> str:
    return f"    [{' '.join(own.strip(' ') for own in inner[1].split(chr(10))).rstrip(', ')}],"
