"""Reading GeoJSON. GDAL is not used for it, as it would follow the links that such a file can hold."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files import text_lines
from ..refusals import refusal
from .crs import WGS84, declared_crs

Fields = list[tuple[str, NDArray[Any]]]
_DAMAGE = (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError)


def read_geojson(path: Path, notices: list[str]) -> tuple[NDArray[Any], Fields, str]:
    """The shapes, their attributes and the coordinate system."""
    import shapely
    from shapely.geometry import shape

    text = "\n".join(text_lines(path, "GeoJSON", notices))
    try:
        document = json.loads(text)
        if document["type"] == "FeatureCollection":
            features = document["features"]
        else:
            features = [document if document["type"] == "Feature" else {"geometry": document}]
        with np.errstate(invalid="ignore"):
            shapes = np.array([shape(item["geometry"]) if item.get("geometry") else None for item in features], object)
        rows = [item.get("properties") or {} for item in features]
        names = dict.fromkeys(name for row in rows for name in row)
        fields = [(name, _values([row.get(name) for row in rows])) for name in names]
    except json.JSONDecodeError as error:
        raise refusal(f"The GeoJSON file is damaged or cut short at line {error.lineno:,}.") from error
    except (*_DAMAGE, shapely.errors.ShapelyError) as error:
        raise refusal(f"'{path.name}' is JSON, but its features are not laid out as GeoJSON.") from error
    if document.get("crs"):
        return shapes, fields, _named_crs(document["crs"], notices)
    if np.any(np.abs(shapely.get_coordinates(shapes)) > (360, 90)):
        notices.append("The file names no coordinate system, and is not in GeoJSON's usual degrees.")
        return shapes, fields, ""
    return shapes, fields, WGS84


def _values(cells: list[Any]) -> NDArray[Any]:
    numeric = all(cell is None or isinstance(cell, int | float) for cell in cells)
    return np.fromiter(cells, dtype=object).astype(np.float64 if numeric else object)


def _named_crs(member: object, notices: list[str]) -> str:
    match member:
        case {"properties": {"name": str(name)}}:
            code = re.search(r"(EPSG|ESRI)[:/](?:[0-9.]*[:/])?([0-9]+)$", name, re.IGNORECASE)
            return WGS84 if name.endswith("CRS84") else declared_crs(":".join(code.groups()) if code else name, notices)
        case {"properties": {"code": int(number)}}:
            return declared_crs(str(number), notices)
    notices.append("The file's coordinate system was not used: it is not given by name, and links are not followed.")
    return ""
