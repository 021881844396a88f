"""Checkpoint files: a zip of `checkpoint.json`, `scenario.toml` and NumPy arrays. Nothing is pickled."""

import io
import json
import os
import tomllib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np

from abm.checkpoints import format_1
from abm.checkpoints.encoding import NUMBER_KINDS, decode, encode
from abm.checkpoints.validation import CITY_ARRAYS, check_city
from abm.city.city import City
from abm.engine.resources import choose_threads, require_memory, require_memory_for
from abm.errors import InputError, briefly, cause_of, later_format
from abm.kernels.columns import Array, Rooms
from abm.results.storage import prepare_folder, write_together
from abm.scenario.files import read_scenario, to_toml
from abm.scenario.settings import Scenario
from abm.simulation.run_settings import RunSettings
from abm.simulation.simulation import Snapshot
from abm.state import State, require
from abm.translation import msg
from abm.translation.stored import revived, with_messages
from abm.version import FORMAT, __version__

# untranslated: the mark of the file
_MANIFEST, _SCENARIO, _KIND = "checkpoint.json", "scenario.toml", "City ABM checkpoint"
_CITY_COLUMNS = [name for columns in CITY_ARRAYS.values() for name in columns]
_BYTES_PER_BYTE_OF_TEXT = 30
"""The most memory that JSON or TOML takes once it is read."""
_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError, TokenError),
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError),
)


class Checkpoint(NamedTuple):
    """A run, the users' organizations that declare their state, and the names of what it does not hold."""

    snapshot: Snapshot
    organizations: list[State]
    lost: list[str]


def save(checkpoint: Checkpoint, path: Path, overwrite: bool) -> None:
    """The file appears whole or not at all."""
    settings, city, _, states = checkpoint.snapshot
    # The city is kept too, so that the file still opens if a later version builds cities differently.
    arrays = {f"city/{name}": getattr(city, name) for name in _CITY_COLUMNS}
    arrays |= {f"rooms/{name}": column for name, column in city.rooms._asdict().items()}
    for organization in checkpoint.organizations:
        _require_plain(organization)
    manifest = {
        "kind": _KIND,
        "format": FORMAT,
        "version": __version__,
        "replicate": settings.replicate,
        "day": states["clock"]["day"],
        "transmissibility": settings.first.disease.transmissibility,
        "in_python": checkpoint.lost,
        "parts": encode(states, "parts", arrays),
        "organizations": encode(checkpoint.organizations, "organizations", arrays),
        "arrays": list(arrays),
    }

    def write(aside: Path) -> None:
        with zipfile.ZipFile(aside, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(_MANIFEST, json.dumps(with_messages(manifest)))
            archive.writestr(_SCENARIO, to_toml(settings.scenario).encode(errors="replace"))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(
                        member, np.asarray(array, order="C"), (1, 0), allow_pickle=False
                    )

    prepare_folder(path.parent, [path.name], overwrite)
    write_together(path.parent, {path.name: write})


def load(path: Path, threads: int | None) -> Checkpoint:
    """Read a checkpoint and check its city. The parts check their own states as they take them over."""
    with _open(path) as archive:
        needed = sum(
            own.file_size * (1 if own.filename.endswith(".npy") else _BYTES_PER_BYTE_OF_TEXT)
            for own in archive.infolist()
        )
        require_memory(needed, msg("Opening {path}", path=path), msg("Free some memory."))
        with as_damage(path):
            has_manifest = _MANIFEST in archive.namelist()
            manifest: Any = json.loads(archive.read(_MANIFEST)) if has_manifest else None
        _check_format(manifest, path)
        with as_damage(path):
            manifest = revived(manifest)
            scenario = read_scenario(tomllib.loads(archive.read(_SCENARIO).decode()))
        threads = choose_threads(threads, scenario.city.simulated)
        require_memory_for(scenario)
        with as_damage(path):
            arrays = {name: _read_array(archive, f"{name}.npy") for name in manifest["arrays"]}
            old, replicate = manifest["format"] == 1, manifest["replicate"]
            arrays = format_1.with_todays_rooms(arrays) if old else arrays
            states = format_1.states_of(manifest, arrays) if old else decode(manifest["parts"], arrays)
            require(type(replicate) is int and 0 <= replicate < 2**63, "replicate")
            require(states["clock"]["day"] == manifest["day"] and states["engine"], "day")
            if (version := manifest.get("version")) != __version__:
                states["clock"]["notices"].append(
                    msg(
                        "Days before {day} were simulated by version {version}.",
                        day=manifest["day"],
                        version=version,
                    )
                )
            settings = RunSettings.of(scenario, replicate, manifest["transmissibility"])
            return Checkpoint(
                Snapshot(settings, _city_of(arrays, settings.first.as_built()), threads, states),
                [] if old else decode(manifest["organizations"], arrays),
                [str(own) for own in manifest["in_python"]],
            )


def _require_plain(organization: State) -> None:
    for name, value in organization["state"].items():
        try:
            encode(value, name, {})
        except (TypeError, RecursionError) as error:
            held = error if isinstance(error, TypeError) else msg("itself")
            raise InputError(
                msg(
                    "{kind}.{name} cannot be saved: it holds {held}. A checkpoint takes numbers, text, "
                    "dates, arrays of numbers, and lists, tuples, sets and dictionaries of those. For an "
                    "agent, keep its index.",
                    kind=organization["name"],
                    name=name,
                    held=held,
                )
            ) from None


@contextmanager
def as_damage(path: str | os.PathLike[str]) -> Iterator[None]:
    """Whatever goes wrong within is the file's fault."""
    try:
        yield
    except _FAULTS as error:
        raise InputError(
            msg(
                "{path} is a damaged checkpoint ({cause}). Use another copy.",
                path=path,
                cause=briefly(error, 100),
            )
        ) from None


def _open(path: Path) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(path)
    except OSError as error:
        raise InputError(msg("{path} cannot be read: {cause}.", path=path, cause=cause_of(error))) from None
    except _FAULTS:
        raise InputError(
            msg("{path} is not a City ABM checkpoint, or was cut off before its end.", path=path)
        ) from None


def _check_format(manifest: Any, path: Path) -> None:
    if (
        not isinstance(manifest, dict)
        or manifest.get("kind") != _KIND
        or type(manifest.get("format")) is not int
    ):
        raise InputError(
            msg(
                "{path} is not a City ABM checkpoint. Those come from model.save or abm run --checkpoint.",
                path=path,
            )
        )
    if manifest["format"] > FORMAT:
        raise later_format(path, manifest["format"], FORMAT)


def _city_of(arrays: dict[str, Array], scenario: Scenario) -> City:
    city = City(
        seed=scenario.seed,
        size_km2=scenario.city.area_km2,
        free_area=scenario.city.free_area,
        settings=scenario.city,
        rooms=Rooms(*(arrays[f"rooms/{name}"] for name in Rooms._fields)),
        **{name: arrays[f"city/{name}"] for name in _CITY_COLUMNS},
    )
    check_city(city, scenario)
    return city


def _read_array(archive: zipfile.ZipFile, name: str) -> Array:
    """Like `numpy.load`, which would allocate whatever a header claims."""
    content = archive.read(name)
    header = io.BytesIO(content)
    np.lib.format.read_magic(header)
    shape, by_column, kind = np.lib.format.read_array_header_1_0(header)
    require(kind.kind in NUMBER_KINDS and not by_column, name)
    return np.frombuffer(content, kind, offset=header.tell()).reshape(shape).copy()
