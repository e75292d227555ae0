"""Worldwide tiled heights."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from globe.arrays import Bools, Floats, sample_bilinear
from globe.model.layers import ElevationModel
from globe.resources.fetcher import Fetcher
from globe.tiles.store import LocalTiles

_DECODED_TILES = 192


class TiledHeights:
    """Tiles of raw samples, north row first, whose outer samples lie on their edges."""

    def __init__(self, model: ElevationModel, fetcher: Fetcher) -> None:
        self._grid, self._sample_type = model.tiles.grid, model.sample_type
        self._store = LocalTiles(model.tiles, fetcher)
        self._tile = lru_cache(_DECODED_TILES)(self._decode)

    def heights_m(self, lon_deg: Floats, lat_deg: Floats, spacing_deg: float = 0.0) -> Floats:
        """Above sea level, for (n,) places, from the coarsest level with samples that close together."""
        grid = self._grid
        level = grid.level_for(spacing_deg)
        (width_deg, height_deg), (columns, rows) = grid.tile_span_deg(level), grid.tile_counts(level)
        east = (lon_deg - grid.origin_lon_deg) % 360 / width_deg
        north = (np.clip(lat_deg, -90, 90) - grid.origin_lat_deg) / height_deg
        column, row = np.minimum(east.astype(np.int32), columns - 1), np.minimum(north.astype(np.int32), rows - 1)
        across, down = (east - column) * (grid.tile_width_px - 1), (row + 1 - north) * (grid.tile_height_px - 1)
        tile_of_place = row * columns + column
        order = np.argsort(tile_of_place, kind="stable")
        heights_m = np.empty(len(order))
        for places in filter(len, np.split(order, np.flatnonzero(np.diff(tile_of_place[order])) + 1)):
            tile = self._tile(level, int(column[places[0]]), int(row[places[0]]))
            heights_m[places] = sample_bilinear(tile, across[places], down[places])
        return heights_m

    def _decode(self, level: int, column: int, row: int) -> NDArray[Any]:
        samples = np.frombuffer(self._store.read(level, column, row), self._sample_type)
        return samples.reshape(self._grid.tile_height_px, self._grid.tile_width_px)


class DryBasins:
    """Land below sea level, such as the Jordan valley: sorted indices into a north-first grid of 5' nodes."""

    _NODES_PER_DEGREE = 12

    def __init__(self, path: Path) -> None:
        self._nodes = np.load(path)

    def contain(self, lon_deg: Floats, lat_deg: Floats) -> Bools:
        per_row = 360 * self._NODES_PER_DEGREE
        column = np.rint((lon_deg + 180) * self._NODES_PER_DEGREE).astype(np.int32) % per_row
        node = np.rint((90 - lat_deg) * self._NODES_PER_DEGREE).astype(np.int32) * per_row + column
        inside: Bools = self._nodes[np.searchsorted(self._nodes[:-1], node)] == node
        return inside
