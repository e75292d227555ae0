"""Worldwide tiled imagery."""

import math
from functools import lru_cache

import numpy as np
from PIL import Image

from globe.arrays import Pixels
from globe.formats.images import decode_image
from globe.geo.sector import Sector
from globe.model.layers import ImageLayer
from globe.resources.fetcher import Fetcher
from globe.tiles.store import LocalTiles

_DECODED_TILES = 24
_FILTER_REACH_PX = 4
_LEAST_BOX_PX = 0.01


class TiledImagery:
    def __init__(self, layer: ImageLayer, fetcher: Fetcher) -> None:
        self._grid, self._store = layer.tiles.grid, LocalTiles(layer.tiles, fetcher)
        self._tile = lru_cache(_DECODED_TILES)(self._decode)
        self.finest_spacing_deg = self._grid.spacing_deg(self._grid.levels - 1)

    def picture(self, sector: Sector, side_px: int) -> Pixels:
        """The sector as a square of RGBA, north row first.

        It is resampled from a mosaic that reaches past the sector and round the world, so that however much it is
        magnified, no edge of a tile shows.
        """
        grid = self._grid
        level = grid.level_for(sector.height_deg / side_px)
        columns, rows = grid.tile_counts(level)
        width, height = grid.tile_width_px, grid.tile_height_px
        width_deg, height_deg = grid.tile_span_deg(level)
        left, right = ((lon - grid.origin_lon_deg) / width_deg * width for lon in (sector.west, sector.east))
        top, bottom = (
            (rows - (lat - grid.origin_lat_deg) / height_deg) * height for lat in (sector.north, sector.south)
        )
        # Pillow keeps the box in float32, where a hundredth of a pixel is still distinct.
        top = min(max(top, 0), rows * height - _LEAST_BOX_PX)
        right, bottom = max(right, left + _LEAST_BOX_PX), min(max(bottom, top + _LEAST_BOX_PX), rows * height)
        reach = _FILTER_REACH_PX * math.ceil((right - left) / side_px)
        x0, x1 = math.floor(left) - reach, math.ceil(right) + reach
        y0, y1 = max(math.floor(top) - _FILTER_REACH_PX, 0), min(math.ceil(bottom) + _FILTER_REACH_PX, rows * height)
        mosaic = Image.new("RGB", (x1 - x0, y1 - y0))
        for down in range(y0 // height, (y1 - 1) // height + 1):
            for across in range(x0 // width, (x1 - 1) // width + 1):
                tile = self._tile(level, across % columns, rows - 1 - down)
                mosaic.paste(tile, (across * width - x0, down * height - y0))
        box = left - x0, top - y0, right - x0, bottom - y0
        resampled = mosaic.resize((side_px, side_px), Image.Resampling.BICUBIC, box)
        return np.frombuffer(resampled.tobytes("raw", "RGBX"), np.uint8).reshape(side_px, side_px, 4)

    def _decode(self, level: int, column: int, row: int) -> Image.Image:
        return decode_image(self._store.read(level, column, row), "RGB")
