"""The pyramid in which a source stores its tiles."""

import math
from dataclasses import dataclass

from globe.geo.sector import Sector


@dataclass(frozen=True)
class TileGrid:
    """World Wind's geographic pyramid: rows count northward, and each level halves the tiles' span."""

    origin_lon_deg: float
    origin_lat_deg: float
    top_tile_width_deg: float
    top_tile_height_deg: float
    tile_width_px: int
    tile_height_px: int
    levels: int
    sector: Sector

    def tile_span_deg(self, level: int) -> tuple[float, float]:
        return self.top_tile_width_deg / 2**level, self.top_tile_height_deg / 2**level

    def spacing_deg(self, level: int) -> float:
        """The latitude from one sample to the next."""
        return self.tile_span_deg(level)[1] / self.tile_height_px

    def level_for(self, spacing_deg: float) -> int:
        """The coarsest level at least that fine, or else the last."""
        if spacing_deg <= 0:
            return self.levels - 1
        return min(max(math.ceil(math.log2(self.spacing_deg(0) / spacing_deg)), 0), self.levels - 1)

    def tile_counts(self, level: int) -> tuple[int, int]:
        """Columns and rows from the origin to the sector's far corner."""
        width_deg, height_deg = self.tile_span_deg(level)
        return (
            math.ceil((self.sector.east - self.origin_lon_deg) / width_deg),
            math.ceil((self.sector.north - self.origin_lat_deg) / height_deg),
        )
