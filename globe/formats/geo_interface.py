"""Reads any object with `__geo_interface__`, such as a Shapely geometry or a GeoDataFrame."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from globe.arrays import Floats
from globe.errors import GlobeError
from globe.geo.views import AltitudeMode
from globe.model.address import Address
from globe.model.document import Document
from globe.model.geometry import LARGEST_DEG, PartKind, PartRecord, assemble
from globe.model.style import Style, StyleUse
from globe.model.table import ROOT_ROW, Datum, FeatureTable, RowKind

# KML's own default, opaque white, would hide the ground under data that never asked for it.
_STYLE = Style(line_colour=(255, 196, 0, 255), line_width_px=2.0, fill_colour=(255, 196, 0, 80))
_KINDS = {
    "Point": PartKind.POINT,
    "LineString": PartKind.LINE,
    "LinearRing": PartKind.RING,
    "Polygon": PartKind.POLYGON,
}


def read_geo_interface(source: object) -> Document:
    label = type(source).__name__
    try:
        table = _table_of(_mapping(source))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise GlobeError(f"{label}: not usable as geographic data: {cause}") from error
    return Document(table, "geojson", Address.of(Path(label)), label, [])


def _mapping(source: Any) -> Mapping[str, Any]:
    mapping: Mapping[str, Any] = getattr(source, "__geo_interface__", source)
    if not isinstance(mapping, Mapping):
        raise TypeError("it is not a path, a Document, or an object with __geo_interface__")
    return mapping


def _table_of(top: Mapping[str, Any]) -> FeatureTable:
    table = FeatureTable()
    records: list[PartRecord] = []
    rings: list[Floats] = []
    for item in map(_mapping, top["features"] if top["type"] == "FeatureCollection" else [top]):
        feature = item if item["type"] == "Feature" else {"geometry": item}
        row = table.add_row(RowKind.PLACEMARK, ROOT_ROW, 0)
        properties = feature.get("properties") or {}
        table.name[row] = None if properties.get("name") is None else str(properties["name"])
        table.stored_data[row] = [Datum(str(name), value) for name, value in properties.items()]
        table.style[row] = table.intern_style(StyleUse(inline=_STYLE))
        if feature.get("id") is not None:
            table.ids[row] = str(feature["id"])
        for kind, part in _parts(feature.get("geometry")):
            records.append(PartRecord(kind, row, len(part), AltitudeMode.CLAMP_TO_GROUND, False, True, 0))
            rings += map(_positions, part)
    if records:
        counts = np.array([len(ring) for ring in rings])
        table.chunks.append(assemble(np.array(records, np.int64), counts, np.concatenate(rings)).chunk)
    return table


def _parts(source: Any) -> Iterator[tuple[PartKind, Any]]:
    """The kind and the rings of each part that is not empty."""
    if source is None:
        return
    geometry = _mapping(source)
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _parts(member)
        return
    kind = _KINDS.get(geometry["type"].removeprefix("Multi"))
    if kind is None:
        raise ValueError(f"{geometry['type']} is no geometry type")
    for part in geometry["coordinates"] if geometry["type"].startswith("Multi") else [geometry["coordinates"]]:
        if len(part):
            yield kind, part if kind == PartKind.POLYGON else [[part] if kind == PartKind.POINT else part]


def _positions(ring: Any) -> Floats:
    positions = np.array([(*position, 0.0)[:3] for position in ring], float).reshape(len(ring), 3)
    positions[:, 2] = np.nan_to_num(positions[:, 2], posinf=0, neginf=0)
    if not (np.abs(positions[:, :2]) <= LARGEST_DEG).all():
        raise ValueError("its coordinates are not degrees of longitude and latitude; reproject it to EPSG:4326")
    return positions
