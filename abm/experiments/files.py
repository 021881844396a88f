"""Experiment files: a scenario, settings over it, and a command's options."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from abm.errors import InputError, later_format, suggest
from abm.scenario.files import builtin_named, builtin_scenarios, read_scenario, read_toml, shipped_folder
from abm.scenario.names import warn_if_hidden
from abm.scenario.settings import Scenario
from abm.translation import msg
from abm.version import FORMAT

KINDS = ("sweep", "rules", "sensitivity", "frontier", "calibrate", "forecast")
_TOP_LEVEL = ("format", "description", "scenario", "set")
_ON_THE_COMMAND_LINE = msg("on the command line") + ", "


def builtin_experiments() -> dict[str, Path]:
    """The built-in files, by name."""
    return {path.stem: path for path in sorted(shipped_folder().glob("experiments/*.toml"))}


def kind_of(content: Mapping[str, Any]) -> str | None:
    """The command that a file is for, or None if it is a scenario."""
    return next((kind for kind in KINDS if kind in content), KINDS[0]) if "scenario" in content else None


def read_experiment(
    source: str, kind: str, function: Callable[..., Any], overrides: Mapping[str, Any]
) -> tuple[Scenario, dict[str, Any]]:
    """The scenario of an experiment file with the arguments for `function`; or a plain scenario with none."""
    path = builtin_experiments().get(source) or Path(source)
    is_file = source not in builtin_scenarios() and path.is_file()
    content = read_toml(path, source) if is_file else {}
    if source in builtin_experiments():
        warn_if_hidden(source, Path(), lambda own: read_toml(own, own) == content)
    if (own_kind := kind_of(content)) is None:
        return read_scenario(source, overrides, _ON_THE_COMMAND_LINE), {}
    if own_kind != kind:
        raise InputError(
            msg(
                "{source} is an experiment for another command: abm {command} {source}",
                source=source,
                command=own_kind,
            )
        )
    if content.get("format", FORMAT) not in range(1, FORMAT + 1):
        raise later_format(source, content["format"], FORMAT)
    arguments, named, settings = content.get(kind, {}), content["scenario"], content.get("set", {})
    if not (isinstance(arguments, dict) and isinstance(settings, dict) and isinstance(named, str)):
        raise InputError(
            msg(
                "{source}: scenario must be a name or a file, and [set] and [{kind}] tables.",
                source=source,
                kind=kind,
            )
        )
    options = [
        name for name in inspect.signature(function).parameters if name not in ("scenario", "data", "options")
    ]
    for given, known in ((content, (*_TOP_LEVEL, kind)), (arguments, options)):
        if unknown := [name for name in given if name not in known]:
            raise InputError(
                msg("{source}: {name} is no part of such a file.", source=source, name=unknown[0])
                + " "
                + suggest(unknown[0], known)
            )
    origin = f"{source}: "
    file = builtin_named(named, path.parent, origin) if named in builtin_scenarios() else path.parent / named
    scenario = read_scenario(file, settings, origin)
    if content.get("format", FORMAT) < FORMAT and "format" not in scenario.model_fields_set:
        scenario = read_scenario(scenario, {"format": content["format"]}, origin)  # It keeps its meaning.
    return read_scenario(scenario, overrides, _ON_THE_COMMAND_LINE), arguments
