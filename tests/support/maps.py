"""Made-up maps in each format. Their districts are squares of about 2.2 km, side by side in Colombia."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely
from pyproj import Transformer

NAMES = ["Usaquén", "La Candelaria", "Los Mártires", "Ñuñoa"]
CODES = ["01", "02", "03", "04"]
PEOPLE = [40_000, 30_000, 20_000, 10_000]
ATTRIBUTES = {"name": NAMES, "code": CODES, "population": PEOPLE}
KM2 = 4.91


def square(column, row=0, side=0.02):
    west, south = -74.1 + 0.02 * column, 4.6 + 0.02 * row
    return shapely.box(west, south, west + side, south + side)


SQUARES = [square(0), square(1), square(0, 1), square(1, 1)]


def projected(shapes, crs):
    to = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return list(shapely.transform(shapes, lambda own: np.array(to.transform(*own.T)).T))


def geojson(path="map.geojson", shapes=SQUARES, attributes=ATTRIBUTES, **others):
    features = [
        {
            "type": "Feature",
            "properties": {name: own[at] for name, own in attributes.items()},
            "geometry": shapely.geometry.mapping(shape) if shape else None,
        }
        for at, shape in enumerate(shapes)
    ]
    content = {"type": "FeatureCollection", "features": features, **others}
    Path(path).write_text(json.dumps(content, ensure_ascii=False), encoding="utf-8")
    return path


def through_gdal(path, crs="EPSG:4326", attributes=ATTRIBUTES, **options):
    """A Shapefile or a GeoPackage, by its ending."""
    columns = [
        np.array(own, dtype=object if isinstance(own[0], str) else None) for own in attributes.values()
    ]
    shapes = shapely.to_wkb(projected(SQUARES, crs))
    pyogrio.raw.write(path, shapes, columns, list(attributes), crs=crs, geometry_type="Polygon", **options)
    return path


def zipped(*stems, folder="", upper=False):
    with zipfile.ZipFile("map.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for part in (
            own for stem in stems for own in sorted(Path().glob(f"{stem}.*")) if own.suffix != ".zip"
        ):
            archive.write(part, folder + (part.name.upper() if upper else part.name))
    return "map.zip"


def written(path, text):
    Path(path).write_text(text, encoding="utf-8")
    return path


def by_name(settings, key):
    return dict(zip(settings["city.district_names"], settings[f"city.district_{key}"], strict=True))
