"""Opens a GeoJSON, a Shapefile or a GeoPackage.

The kind is told by the content, and GDAL is handed only plain copies of the two kinds that need it. So a
file cannot make it open another file or an address.
"""

import json
import shutil
import struct
import tempfile
import warnings
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.errors import ShapelyError

from abm.errors import InputError
from abm.tables.files import ZIP
from abm.tables.questions import as_options, listed, question, sentences, value_answers
from abm.tables.vocabulary import same
from abm.text import decode
from abm.translation import msg

MAX_MAP_MB, MAX_FEATURES = 200, 100_000
_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_MAPS = (".shp", ".gpkg", ".geojson", ".json")
_LACKING = {
    ".shx": msg("{file} lacks its .shx file, which has its index."),
    ".dbf": msg("{file} lacks its .dbf file, which has its names and codes."),
}
_KINDS = msg("Give a GeoJSON, a Shapefile (zipped or not) or a GeoPackage.")
_SMALLER = msg("Cut your city out of it, or simplify its outlines, with a program such as QGIS or mapshaper.")


class Features(NamedTuple):
    """A map's shapes, with None for any that has none; their attributes by header; and its projection."""

    shapes: np.ndarray
    attributes: dict[str, list[Any]]
    crs: str | None
    notes: list[str]


def read_features(path: Path, layer: str | None) -> Features:
    """`layer` chooses among those of a GeoPackage, or among the maps of a zip."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            return _read(path, layer, Path(folder))
    except OSError as error:
        raise InputError(
            msg("{file} cannot be read: {cause}.", file=path, cause=error.strerror or error)
        ) from None


def _read(path: Path, layer: str | None, folder: Path) -> Features:
    if path.is_dir():
        path = path / _chosen(path, [own.name for own in sorted(path.iterdir())], layer)
    if path.suffix.lower() in _PARTS[1:]:  # Any of its files will do.
        path = _beside(path).get(".shp", path)
    _require_small(path, path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(len(_GEOPACKAGE))
    if start.startswith(ZIP):
        source, notes = _unpacked(path, layer, folder)
    else:
        source, notes = path, []
        if start.startswith(_SHAPEFILE):
            parts = _beside(path) | {".shp": path}
            _require_small(path, sum(own.stat().st_size for own in parts.values()))
            for suffix, own in parts.items():
                shutil.copyfile(own, folder / f"map{suffix}")
            source = folder / "map.shp"
    with source.open("rb") as file:
        start = file.read(len(_GEOPACKAGE))
    if start.startswith(_SHAPEFILE) and source.name == "map.shp":
        found = _of_shapefile(source, path)
    elif start == _GEOPACKAGE:
        found = _through_gdal(
            Path(shutil.copyfile(source, folder / "copy.gpkg")), path, None if notes else layer
        )
    else:
        found = _of_geojson(source.read_bytes(), path)
    return found._replace(notes=notes + found.notes)


def _require_small(path: Path, size: int) -> None:
    if size > MAX_MAP_MB * 1_000_000:
        raise InputError(
            msg(
                "{file} holds {size:,.0f} MB, over the limit of {most} MB for a map. {mend}",
                file=path,
                size=size / 1000000.0,
                most=MAX_MAP_MB,
                mend=_SMALLER,
            )
        )


def _require_few(path: Path, count: int) -> None:
    if count > MAX_FEATURES:
        raise InputError(
            msg(
                "{file} has {count:,} shapes, over the limit of {most:,}. {mend}",
                file=path,
                count=count,
                most=MAX_FEATURES,
                mend=_SMALLER,
            )
        )


def _beside(path: Path) -> dict[str, Path]:
    named = (own for own in sorted(path.parent.iterdir()) if own.stem.lower() == path.stem.lower())
    return {own.suffix.lower(): own for own in named if own.suffix.lower() in _PARTS and own.is_file()}


def _chosen(path: Path, names: list[str], layer: str | None) -> str:
    maps = [
        own for own in names if own.lower().endswith(_MAPS) and not PurePosixPath(own).name.startswith(".")
    ]
    maps = [own for own in maps if not own.lower().endswith(".json")] or maps
    if not maps:
        problem = msg("{file} holds no map, but: {names}.", file=path, names=listed(names) or msg("nothing"))
        raise InputError(sentences(problem, _KINDS))
    wanted = [own for own in maps if layer is None or layer == own or same(layer, PurePosixPath(own).stem)]
    if len(wanted) != 1:
        problem = (
            msg("{file} holds several maps.", file=path)
            if wanted
            else msg("{file} holds no map called {name!r}.", file=path, name=layer)
        )
        raise _which_layer(problem, maps)
    return wanted[0]


def _which_layer(problem: str, names: list[str]) -> InputError:
    ways = value_answers("--layer", names)
    mend = msg("Choose: {options}.", options=as_options(ways[:12]))
    return question(problem, msg("Which one has your city's districts?"), ways, mend)


def _unpacked(path: Path, layer: str | None, folder: Path) -> tuple[Path, list[str]]:
    """The zip's own names are never used as paths."""
    try:
        with zipfile.ZipFile(path) as archive:
            name = _chosen(path, archive.namelist(), layer)
            suffix = PurePosixPath(name).suffix.lower()
            stem = name.lower().removesuffix(suffix)
            parts = {
                own.filename.lower().removeprefix(stem): own
                for own in archive.infolist()
                if own.filename == name
                or (suffix == ".shp" and own.filename.lower() in [stem + one for one in _PARTS])
            }
            _require_small(path, sum(own.file_size for own in parts.values()))
            for ending, member in parts.items():
                with archive.open(member) as packed, (folder / f"map{ending}").open("wb") as file:
                    shutil.copyfileobj(packed, file)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        NotImplementedError,
        UnicodeError,
    ) as error:
        raise InputError(
            msg(
                "{file} is a damaged or locked zip ({cause}). Unpack it first.",
                file=path,
                cause=str(error)[:80],
            )
        ) from None
    return folder / f"map{suffix}", [msg("The map in the archive is {name!r}.", name=name)]


def _of_shapefile(copy: Path, path: Path) -> Features:
    for suffix, problem in _LACKING.items():
        if not copy.with_suffix(suffix).exists():
            mend = msg(
                "A Shapefile is several files of one name: keep them in one folder, or give the whole zip."
            )
            raise InputError(sentences(msg(problem, file=path), mend))
    if copy.with_suffix(".cpg").exists():
        return _through_gdal(copy, path)
    # With no .cpg, GDAL takes the text for Latin-1, and would garble UTF-8 without a word.
    content = copy.with_suffix(".dbf").read_bytes().ljust(10)
    records = content[struct.unpack_from("<H", content, 8)[0] :]
    text = records.decode("utf-8", "replace")
    is_utf8 = len(records) - len(text) > text.count("\ufffd")
    return _through_gdal(copy, path, encoding="UTF-8" if is_utf8 else None)


def _through_gdal(copy: Path, path: Path, layer: str | None = None, encoding: str | None = None) -> Features:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):
            name = (
                _layer_of(path, pyogrio.list_layers(copy).tolist(), layer) if copy.suffix == ".gpkg" else None
            )
            _require_few(path, pyogrio.read_info(copy, layer=name, encoding=encoding)["features"])
            about, _, shapes, columns = pyogrio.raw.read(
                copy, layer=name, encoding=encoding, force_2d=True, max_features=MAX_FEATURES
            )
            shapes = shapely.from_wkb([] if shapes is None else shapes, on_invalid="fix")
    except (
        DataLayerError,
        DataSourceError,
        ShapelyError,
        UnicodeError,
        LookupError,
        NotImplementedError,
    ) as error:
        cause = str(error).replace(str(copy.parent), "")[:150]
        raise InputError(
            msg("{file} is damaged, or is no map ({cause}). Export it again.", file=path, cause=cause)
        ) from None
    attributes = {str(header): own.tolist() for header, own in zip(about["fields"], columns, strict=True)}
    return Features(shapes, attributes, about["crs"], [msg("The layer is {name!r}.", name=name)] * bool(name))


def _layer_of(path: Path, layers: list[list[str]], wanted: str | None) -> str:
    areas = [
        name
        for name, kind in layers
        if kind and ("Polygon" in kind or kind.startswith(("Unknown", "Geometry")))
    ]
    if not areas:
        raise InputError(
            msg(
                "{file} has no layer of polygons, but: {layers}.",
                file=path,
                layers=listed(own[0] for own in layers),
            )
        )
    found = [own for own in areas if own == wanted] or [
        own for own in areas if wanted is None or same(own, wanted)
    ]
    if len(found) != 1:
        problem = (
            msg("{file} has several layers.", file=path)
            if found
            else msg("{file} has no layer {name!r}.", file=path, name=wanted)
        )
        raise _which_layer(problem, areas)
    return found[0]


def _of_geojson(raw: bytes, path: Path) -> Features:
    try:
        text = decode(raw, path).lstrip()
    except InputError:
        text = ""
    if not text.startswith("{"):
        problem = (
            msg("{file} is no map that can be read.", file=path)
            if raw
            else msg("{file} is empty.", file=path)
        )
        raise InputError(sentences(problem, _KINDS))
    try:
        content = json.loads(text)
        if content.get("type") not in ("FeatureCollection", "Feature"):
            if content.get("type") == "Topology":
                problem = msg("{file} is TopoJSON.", file=path)
            else:
                problem = msg("{file} is JSON with no GeoJSON features.", file=path)
            raise InputError(sentences(problem, _KINDS, msg("QGIS and mapshaper can convert it.")))
        features = content["features"] if content["type"] == "FeatureCollection" else [content]
        _require_few(path, len(features))
        rows = [
            ({"id": own["id"]} if "id" in own else {}) | (own.get("properties") or {}) for own in features
        ]
        shapes = np.empty(len(features), dtype=object)
        shapes[:] = [
            shapely.geometry.shape(own["geometry"]) if own.get("geometry") else None for own in features
        ]
        crs = ((content.get("crs") or {}).get("properties") or {}).get("name")
    except InputError:
        raise
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        OverflowError,
        ShapelyError,
    ) as error:
        raise InputError(
            msg(
                "{file} is cut off, or is no valid GeoJSON ({cause}). Export it again.",
                file=path,
                cause=str(error)[:100],
            )
        ) from None
    headers = list(dict.fromkeys(header for row in rows for header in row))[:1000]
    attributes = {header: [row.get(header) for row in rows] for header in headers}
    return Features(shapely.force_2d(shapes), attributes, crs if isinstance(crs, str) else None, [])
