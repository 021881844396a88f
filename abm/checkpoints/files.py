"""Checkpoint files: a zip of `checkpoint.json`, `scenario.toml` and NumPy arrays. Nothing is pickled."""

import io
import json
import tomllib
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import TYPE_CHECKING, Any

import numpy as np

from abm.checkpoints.forks import users_organizations
from abm.checkpoints.snapshot import M, Snapshot, revive, take
from abm.checkpoints.validation import CITY_ARRAYS, check_city, require
from abm.city.city import City
from abm.engine.resources import choose_threads, require_memory, require_memory_for
from abm.errors import InputError, ScenarioWarning, later_format
from abm.kernels.columns import Array, Rooms
from abm.results.storage import prepare_folder, write_together
from abm.scenario.files import read_scenario, to_toml
from abm.scenario.settings import Scenario
from abm.version import FORMAT, __version__

if TYPE_CHECKING:
    from abm.model import CityModel

_MANIFEST, _SCENARIO, _KIND = "checkpoint.json", "scenario.toml", "City ABM checkpoint"
_CITY_COLUMNS = [name for columns in CITY_ARRAYS.values() for name in columns]
_LONGEST_TEXT_BYTES = 50e6
_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError, TokenError),
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError),
)


def save(model: "CityModel", path: Path, overwrite: bool) -> None:
    """The file appears whole or not at all."""
    values, arrays = take(model)
    # The city is kept too, so that the file still opens if a later version builds cities differently.
    arrays |= {f"city/{name}": getattr(model.city, name) for name in _CITY_COLUMNS}
    arrays |= {f"rooms/{name}": column for name, column in model.city.rooms._asdict().items()}
    in_python = [*model.government._user_rules, *(type(own).__name__ for own in users_organizations(model))]
    manifest = {"kind": _KIND, "format": FORMAT, "version": __version__, "in_python": in_python, **values}
    manifest["arrays"] = list(arrays)  # Some are optional, and the loss of one would go unnoticed.

    def write(aside: Path) -> None:
        with zipfile.ZipFile(aside, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(_MANIFEST, json.dumps(manifest))
            archive.writestr(_SCENARIO, to_toml(model.settings).encode(errors="replace"))
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, np.ascontiguousarray(array), (1, 0), allow_pickle=False)

    prepare_folder(path.parent, [path.name], overwrite)
    write_together(path.parent, {path.name: write})


def load(kind: type[M], path: Path, threads: int | None) -> M:
    """Read and check a checkpoint."""
    with _open(path) as archive:
        with _as_damage(path):
            has_manifest = _MANIFEST in archive.namelist()
            manifest: Any = json.loads(_read_text(archive, _MANIFEST)) if has_manifest else None
        _check_format(manifest, path)
        with _as_damage(path):
            scenario = read_scenario(tomllib.loads(_read_text(archive, _SCENARIO)))
        threads = choose_threads(threads, scenario.city.simulated)
        require_memory_for(scenario)
        require_memory(
            sum(own.file_size for own in archive.infolist()), f"Opening {path}", "Free some memory."
        )
        with _as_damage(path):
            arrays = {name: _read_array(archive, f"{name}.npy") for name in manifest["arrays"]}
            model = revive(
                kind, scenario, _city_of(arrays, scenario.as_built()), Snapshot(manifest, arrays), threads
            )
            in_python = ", ".join(manifest["in_python"])
    if in_python:
        remark = f"The checkpoint of day {model.day} does not hold what was written in Python: {in_python}."
        warnings.warn(f"{remark} Add it again.", ScenarioWarning, stacklevel=3)
        model._remarks += (remark,)
    if manifest.get("version") != __version__:
        model._remarks += (f"Days before {model.day} were simulated by version {manifest.get('version')}.",)
    return model


@contextmanager
def _as_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _FAULTS as error:
        raise InputError(f"{path} is a damaged checkpoint ({str(error)[:100]}). Use another copy.") from None


def _open(path: Path) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except _FAULTS:
        raise InputError(f"{path} is not a City ABM checkpoint, or was cut off before its end.") from None


def _check_format(manifest: Any, path: Path) -> None:
    if (
        not isinstance(manifest, dict)
        or manifest.get("kind") != _KIND
        or type(manifest.get("format")) is not int
    ):
        raise InputError(
            f"{path} is not a City ABM checkpoint. Those come from model.save or abm run --checkpoint."
        )
    if manifest["format"] > FORMAT:
        raise later_format(path, manifest["format"], FORMAT)


def _city_of(arrays: dict[str, Array], scenario: Scenario) -> City:
    city = City(
        seed=scenario.seed,
        size_km2=scenario.city.area_km2,
        free_area=scenario.city.free_area,
        district_centers=tuple(zip(scenario.city.district_x_km, scenario.city.district_y_km, strict=True)),
        rooms=Rooms(*(arrays[f"rooms/{name}"] for name in Rooms._fields)),
        **{name: arrays[f"city/{name}"] for name in _CITY_COLUMNS},
    )
    check_city(city, scenario)
    return city


def _read_text(archive: zipfile.ZipFile, name: str) -> str:
    require(archive.getinfo(name).file_size < _LONGEST_TEXT_BYTES, name)
    return archive.read(name).decode()


def _read_array(archive: zipfile.ZipFile, name: str) -> Array:
    """Like `numpy.load`, which would allocate whatever a header claims."""
    content = archive.read(name)
    header = io.BytesIO(content)
    np.lib.format.read_magic(header)
    shape, by_column, kind = np.lib.format.read_array_header_1_0(header)
    require(kind.kind in "biuf" and not by_column, name)
    return np.frombuffer(content, kind, offset=header.tell()).reshape(shape).copy()
