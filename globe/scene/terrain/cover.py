"""Gathers what lies on a terrain tile: imagery, fills and lines."""

import math

import numpy as np

from globe.arrays import group_of_each, length, offsets_from_counts, place_in_group
from globe.geo.sector import Sector
from globe.scene.drawables import TILE_CELLS, Cover, Fills, Palette, RibbonFlag, Ribbons
from globe.scene.earth import Earth
from globe.scene.shapes.build import Draped, Shapes
from globe.scene.shapes.ground_fills import TileTriangles
from globe.scene.shapes.ground_lines import TileSegments
from globe.scene.terrain.shape import STRIDES, TileShape

TILE_SIDE_PX = 512
_SMALLEST_SIDE_PX = 16
_TEXELS_PER_IMAGE_PIXEL = 3  # Past the last level, enough for a smooth enlargement.
_MARGIN = 1 / TILE_SIDE_PX  # The outer texels are centred on the tile's edges, so they reach past it.
_LINE_TOLERANCE_TEXELS = 0.4


def imagery_side_px(sector: Sector, earth: Earth) -> float:
    """The side of a texture that would hold all the imagery's detail."""
    return sector.height_deg / earth.imagery.finest_spacing_deg * _TEXELS_PER_IMAGE_PIXEL if earth.imagery else 1.0


def has_finer_detail(sector: Sector, earth: Earth, documents: list[Shapes]) -> bool:
    """Whether the tile's children could show more than it does."""
    return imagery_side_px(sector, earth) > TILE_SIDE_PX or any(
        document.on_ground.touches(sector) or document.on_bed.touches(sector) for document in documents
    )


def build_cover(
    sector: Sector, shape: TileShape, earth: Earth, documents: list[Shapes], most_imagery_px: int = TILE_SIDE_PX
) -> Cover:
    fills, bed_fills, ribbons = [], [], []
    for document in documents:
        palette = document.appearance.palette
        fills += _fills(document.on_ground, sector, palette)
        bed_fills += _fills(document.on_bed, sector, palette)
        ribbons += _ribbons(document.on_bed, sector, shape, palette, on_bed=True)
        ribbons += _ribbons(document.on_ground, sector, shape, palette, on_bed=False)
    side_px = min(max(2 ** math.ceil(math.log2(imagery_side_px(sector, earth))), _SMALLEST_SIDE_PX), most_imagery_px)
    imagery = earth.imagery.picture(sector.grown(0.5 / (side_px - 1)), side_px) if earth.imagery else None
    return Cover(TILE_SIDE_PX if fills or bed_fills else side_px, imagery, fills, bed_fills, ribbons)


def _fills(draped: Draped, sector: Sector, palette: Palette) -> list[Fills]:
    found = [fills.in_tile(sector, _MARGIN) for fills in draped.fills if fills.index.touches(sector.grown(_MARGIN))]
    if not any(len(triangles.row) for triangles in found):
        return []
    triangles = TileTriangles(*map(np.concatenate, zip(*found, strict=True)))
    vertices = np.empty((len(triangles.row), 3, 3), np.float32)
    vertices[:, :, :2], vertices[:, :, 2] = triangles.corners_uv, triangles.row[:, None]
    return [Fills(vertices[np.lexsort((triangles.row, triangles.draw_order))].reshape(-1, 3), palette)]


def _ribbons(draped: Draped, sector: Sector, shape: TileShape, palette: Palette, on_bed: bool) -> list[Ribbons]:
    tolerance_deg = sector.height_deg / TILE_SIDE_PX * _LINE_TOLERANCE_TEXELS
    found = [lines.in_tile(sector, tolerance_deg) for lines in draped.lines if lines.index.touches(sector)]
    if not any(len(segments.row) for segments in found):
        return []
    columns = TileSegments(*map(np.concatenate, zip(*found, strict=True)))
    order = np.lexsort((columns.row, columns.draw_order))
    start_uv, end_uv, row = columns.start_uv[order], columns.end_uv[order], columns.row[order]
    start_is_cut, end_is_cut = columns.start_is_cut[order], columns.end_is_cut[order]

    # A segment gives a point for each of its pieces, and one for its end unless the next segment starts there.
    goes_on = np.append((row[:-1] == row[1:]) & (end_uv[:-1] == start_uv[1:]).all(axis=1), False)
    surface = shape.bed if on_bed else shape.ground
    pieces = np.maximum(np.ceil(length(end_uv - start_uv) / _piece_length_uv(shape, surface.errors_m)), 1).astype(int)
    counts = pieces + ~goes_on
    segment, place, offsets = group_of_each(counts), place_in_group(counts), offsets_from_counts(counts)
    uv = start_uv[segment] + (end_uv - start_uv)[segment] * (place / pieces[segment])[:, None]
    flags = np.where(place < pieces[segment], RibbonFlag.CONTINUES | RibbonFlag.ON_GROUND, RibbonFlag.ON_GROUND)
    flags[offsets[:-1][start_is_cut]] |= RibbonFlag.CUT
    flags[offsets[1:][end_is_cut & ~goes_on] - 1] |= RibbonFlag.CUT
    cell = np.clip(((uv + np.roll(uv, -1, axis=0)) / 2 * TILE_CELLS).astype(int), 0, TILE_CELLS - 1)
    ecef, normals = surface.at(uv)
    return [Ribbons.of(ecef, row[segment], flags, normals, palette, cell[:, 1] * TILE_CELLS + cell[:, 0])]


def _piece_length_uv(shape: TileShape, errors_m: list[float]) -> float:
    """The longest straight piece that keeps to the mesh within a fraction of a texel."""
    tolerance_m = shape.width_m / TILE_SIDE_PX * 0.2
    cells = max((stride for stride, error in zip(STRIDES, errors_m, strict=True) if error < tolerance_m), default=0.4)
    return cells / TILE_CELLS
