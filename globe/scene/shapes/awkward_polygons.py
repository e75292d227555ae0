"""Polygons that ear cutting cannot take as they are: those that cross themselves, and those round a pole."""

import numpy as np
import shapely

from globe.arrays import Floats, Ints
from globe.model.geometry import Parts

_MAP = shapely.box(-180, -90, 180, 90)


def mend(lonlat_deg: Floats, polygons: Parts, chosen: Ints) -> tuple[Floats, Ints, Ints, Ints]:
    """Simple polygons that cover the chosen ones: vertices, ring offsets, vertex offsets, and each one's source."""
    pieces, sources = [], []
    for polygon in chosen.tolist():
        first, end = polygons.ring_offsets[polygon : polygon + 2]
        outer, *holes = (
            _area_within(lonlat_deg[polygons.vertex_offsets[ring] : polygons.vertex_offsets[ring + 1]])
            for ring in range(first, end)
        )
        area = shapely.difference(outer, shapely.union_all(holes)) if holes else outer
        parts = _polygons_in(area)
        pieces += parts
        sources += [polygon] * len(parts)
    if not pieces:
        return np.zeros((0, 2)), np.zeros(1, int), np.zeros(1, int), np.zeros(0, int)
    _, vertices_deg, (vertex_offsets, ring_offsets) = shapely.to_ragged_array(pieces)
    return vertices_deg, ring_offsets.astype(np.int64), vertex_offsets.astype(np.int64), np.array(sources)


def _polygons_in(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _area_within(ring_deg: Floats) -> shapely.Geometry:
    """By the even-odd rule, folded onto the map."""
    if abs(ring_deg[-1, 0] - ring_deg[0, 0]) > 180:
        ring_deg = _closed_over_pole(ring_deg)
    if len(ring_deg) < 4:
        return shapely.Polygon()
    area = shapely.MultiPolygon(_polygons_in(shapely.make_valid(shapely.Polygon(ring_deg))))
    first_turn, last_turn = np.round(np.array([ring_deg[:, 0].min(), ring_deg[:, 0].max()]) / 360).astype(int)
    folds = []
    for turn in range(first_turn, last_turn + 1):
        shifted = shapely.make_valid(shapely.transform(area, lambda points, turn=turn: points - (360 * turn, 0)))  # type: ignore[misc]
        folds += _polygons_in(shapely.intersection(shifted, _MAP))
    return shapely.union_all(folds)


def _closed_over_pole(ring_deg: Floats) -> Floats:
    """A ring that goes once round the axis encloses the nearer pole."""
    lon_deg, lat_deg = ring_deg.T
    mean_lat_deg = np.trapezoid(lat_deg, lon_deg) / (lon_deg[-1] - lon_deg[0])
    pole_deg = 90.0 if mean_lat_deg >= 0 else -90.0
    # From the vertex nearest the pole, the way there crosses no edge.
    start = int(np.argmax(lat_deg[:-1] * pole_deg))
    path = np.concatenate([ring_deg[start:], ring_deg[1 : start + 1] + np.array([lon_deg[-1] - lon_deg[0], 0])])
    return np.concatenate([path, [(path[-1, 0], pole_deg), (path[0, 0], pole_deg), path[0]]])
