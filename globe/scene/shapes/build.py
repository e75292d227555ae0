"""Decides how each part of a geometry chunk is drawn (KML section 6), and builds it."""

from dataclasses import dataclass, field, replace

import numpy as np

from globe.arrays import Bools, Floats, Ints, is_last_of_group, length
from globe.geo.ellipsoid import METRES_PER_DEGREE, to_ecef
from globe.geo.sector import Sector
from globe.geo.simplify import significance
from globe.geo.views import AltitudeMode
from globe.model.geometry import GeometryChunk, Parts
from globe.scene.appearance import Appearance
from globe.scene.drawables import RibbonFlag
from globe.scene.earth import Earth
from globe.scene.shapes import surfaces
from globe.scene.shapes.batches import Batch, MeshBatch, RibbonBatch
from globe.scene.shapes.ground_fills import GroundFills
from globe.scene.shapes.ground_lines import GroundLines

# An untessellated line with steps this short is meant to follow the ground, and its chords would dip under it.
_SHORT_STEP_M = 250.0
_UNDER_WATER_M = 0.01


@dataclass
class Draped:
    """What lies on one surface: the ground, or the sea's bed."""

    fills: list[GroundFills] = field(default_factory=list)
    lines: list[GroundLines] = field(default_factory=list)

    def touches(self, sector: Sector) -> bool:
        indices = [fills.index for fills in self.fills] + [lines.index for lines in self.lines]
        return any(index.touches(sector) for index in indices)


class Shapes:
    """All that is drawn for one document."""

    def __init__(self, chunks: list[GeometryChunk], appearance: Appearance, earth: Earth) -> None:
        self.appearance, self._earth = appearance, earth
        self.on_ground, self.on_bed = Draped(), Draped()
        self.batches: list[Batch] = []
        self.reaches_under_water = False
        self.buried_rows: set[int] = set()  # With a part above sea level, yet wholly under the terrain.
        anchors = [self._add_chunk(chunk) for chunk in chunks]
        self.point_ecef: Floats = np.concatenate([np.zeros((0, 3)), *anchors])
        self.point_row: Ints = np.concatenate([np.zeros(0, np.int32), *(chunk.points.row for chunk in chunks)])

    def fill_at(self, lon_deg: float, lat_deg: float, on_bed: bool) -> int | None:
        """The row of the topmost visible fill at a place."""
        found = [fills.covering(lon_deg, lat_deg) for fills in (self.on_bed if on_bed else self.on_ground).fills]
        stack = [(order, row) for each in found for order, row in zip(each.draw_order, each.row, strict=True)]
        return next((int(row) for _, row in sorted(stack, reverse=True) if self.appearance.shown[row]), None)

    def _add_chunk(self, chunk: GeometryChunk) -> Floats:
        """Returns where its points are."""
        self._add_polygons(_settled(chunk.polygons))
        self._add_lines(_settled(chunk.lines))
        points = chunk.points
        self._add_uprights(points.where(_is_extruded(points) & self.appearance.has_line[points.row]))
        return self._place(points)

    def _surfaces(self, parts: Parts) -> list[tuple[Draped, Bools]]:
        on_bed = parts.altitude_mode == AltitudeMode.CLAMP_TO_SEA_FLOOR
        self.reaches_under_water |= bool(on_bed.any())
        return [(self.on_ground, parts.altitude_mode == AltitudeMode.CLAMP_TO_GROUND), (self.on_bed, on_bed)]

    def _add_polygons(self, polygons: Parts) -> None:
        filled, outlined = self.appearance.has_fill[polygons.row], self.appearance.has_outline[polygons.row]
        for draped, chosen in self._surfaces(polygons):
            if (chosen & filled).any():
                draped.fills.append(GroundFills(polygons.where(chosen & filled)))
            if (chosen & outlined).any():
                draped.lines.append(GroundLines(polygons.where(chosen & outlined), along_great_circles=False))
        in_space, extruded = polygons.altitude_mode >= AltitudeMode.RELATIVE_TO_GROUND, _is_extruded(polygons)
        for group, is_translucent in _by_opacity(
            polygons.where(in_space & filled), self.appearance.fill_is_translucent
        ):
            ecef, stands = self._place(group), _is_extruded(group)
            pieces = [surfaces.faces(group, ecef)]
            if stands.any():
                tops_ecef = ecef[stands[group.part_of_vertex]]
                pieces.append(surfaces.walls(group.where(stands), tops_ecef, self._earth, are_polygons=True))
            self._add_mesh(pieces, is_translucent)
        self._add_chords(polygons.where(in_space & outlined))
        self._add_uprights(polygons.where(extruded & outlined), are_rings=True)

    def _add_lines(self, lines: Parts) -> None:
        drawn = self.appearance.has_line[lines.row]
        follows_ground = (lines.altitude_mode < AltitudeMode.RELATIVE_TO_GROUND) & (
            lines.tessellate | _has_short_steps(lines)
        )
        for draped, chosen in self._surfaces(lines):
            if (chosen := chosen & drawn & follows_ground & (np.diff(lines.vertex_offsets) > 1)).any():
                draped.lines.append(GroundLines(lines.where(chosen), along_great_circles=True))
        self._add_chords(lines.where(drawn & ~follows_ground))
        fences = lines.where(_is_extruded(lines) & self.appearance.has_fill[lines.row])
        for group, is_translucent in _by_opacity(fences, self.appearance.fill_is_translucent):
            self._add_mesh([surfaces.walls(group, self._place(group), self._earth, are_polygons=False)], is_translucent)
        self._add_uprights(lines.where(_is_extruded(lines) & self.appearance.has_outline[lines.row]))

    def _place(self, parts: Parts) -> Floats:
        modes = parts.altitude_mode[parts.part_of_vertex]
        height_m, levels = self._earth.heights_of(parts.coordinates, modes)
        is_wet = (height_m < levels.ground_m + _UNDER_WATER_M) & (levels.bed_m < levels.ground_m)
        self.reaches_under_water |= bool((is_wet & (modes != AltitudeMode.CLAMP_TO_GROUND)).any())
        is_buried = (modes == AltitudeMode.ABSOLUTE) & (height_m < levels.bed_m) & (parts.coordinates[:, 2] >= 0)
        if is_buried.any():
            self.buried_rows.update(
                parts.row[np.logical_and.reduceat(is_buried, parts.part_vertex_offsets[:-1])].tolist()
            )
        return to_ecef(parts.coordinates[:, 0], parts.coordinates[:, 1], height_m)

    def _add_mesh(self, pieces: list[surfaces.Triangles], is_translucent: bool) -> None:
        firsts = np.cumsum([0] + [len(piece.ecef) for piece in pieces[:-1]])
        pieces = [piece._replace(indices=piece.indices + first) for piece, first in zip(pieces, firsts, strict=True)]
        triangles = surfaces.Triangles(*map(np.concatenate, zip(*pieces, strict=True)))
        if len(triangles.indices):
            self.batches.append(MeshBatch(triangles, self.appearance.palette, is_translucent))

    def _add_chords(self, parts: Parts) -> None:
        """Straight segments in space. A higher draw order is drawn later, and wins where depths tie."""
        for group, is_translucent in _by_opacity(parts, self.appearance.line_is_translucent):
            group = group.take(np.argsort(group.draw_order, kind="stable"))
            ecef, part, offsets = self._place(group), group.part_of_vertex, group.vertex_offsets
            flags = np.where(group.altitude_mode[part] < AltitudeMode.RELATIVE_TO_GROUND, RibbonFlag.ON_GROUND, 0)
            ranks_m, palette = significance(ecef, offsets), self.appearance.palette
            self.batches.append(RibbonBatch(ecef, offsets, group.row[part], flags, ranks_m, palette, is_translucent))

    def _add_uprights(self, parts: Parts, are_rings: bool = False) -> None:
        """A line from each vertex to the ground."""
        for group, is_translucent in _by_opacity(parts, self.appearance.line_is_translucent):
            kept = ~is_last_of_group(group.vertex_offsets) if are_rings else np.ones(len(group.coordinates), bool)
            coordinates, part = group.coordinates[kept], group.part_of_vertex[kept]
            if not len(part):
                continue
            height_m, levels = self._earth.heights_of(coordinates, group.altitude_mode[part])
            ends_m = np.column_stack([height_m, surfaces.foot_heights_m(height_m, levels, group.altitude_mode[part])])
            ecef = to_ecef(coordinates[:, :1], coordinates[:, 1:2], ends_m).reshape(-1, 3)
            ranks_m = np.repeat(np.abs(ends_m[:, 0] - ends_m[:, 1]) / 2, 2)
            offsets, rows = np.arange(0, len(ecef) + 1, 2), np.repeat(group.row[part], 2)
            flags, palette = RibbonFlag.UPRIGHT, self.appearance.palette
            self.batches.append(RibbonBatch(ecef, offsets, rows, flags, ranks_m, palette, is_translucent))


def _is_extruded(parts: Parts) -> Bools:
    return parts.extrude & (parts.altitude_mode >= AltitudeMode.RELATIVE_TO_GROUND)


def _by_opacity(parts: Parts, row_is_translucent: Bools) -> list[tuple[Parts, bool]]:
    is_translucent = row_is_translucent[parts.row]
    return [(parts.where(is_translucent == kind), kind) for kind in (False, True) if (is_translucent == kind).any()]


def _settled(parts: Parts) -> Parts:
    """Clamps what lies zero metres above the ground throughout, which would otherwise flicker through it."""
    is_relative = np.isin(parts.altitude_mode, (AltitudeMode.RELATIVE_TO_GROUND, AltitudeMode.RELATIVE_TO_SEA_FLOOR))
    if not is_relative.any():
        return parts
    rests = is_relative & ~np.logical_or.reduceat(parts.coordinates[:, 2] != 0, parts.part_vertex_offsets[:-1])
    return replace(parts, altitude_mode=np.where(rests, parts.altitude_mode - 2, parts.altitude_mode))


def _has_short_steps(lines: Parts) -> Bools:
    if lines.tessellate.all():
        return lines.tessellate
    steps_deg = np.diff(lines.coordinates[:, :2], axis=0, append=np.zeros((1, 2)))
    steps_deg[:, 0] *= np.cos(np.radians(lines.coordinates[:, 1]))
    steps_m = np.where(is_last_of_group(lines.vertex_offsets), 0, length(steps_deg) * METRES_PER_DEGREE)
    short: Bools = np.maximum.reduceat(steps_m, lines.vertex_offsets[:-1]) <= _SHORT_STEP_M
    return short
