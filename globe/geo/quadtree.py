"""The quadtree that divides the globe into terrain tiles."""

from __future__ import annotations

from typing import NamedTuple

from globe.geo.sector import Sector


class TileKey(NamedTuple):
    """A tile 90 / 2**level degrees tall and 90 / 2**lon_level wide, counted from the south and from 180 W.

    A tile at a pole has three children, for the one at the pole keeps its width. Tiles then stay nearly square on
    the ground, where a plain quadtree would crowd thousands of slivers round the pole.
    """

    level: int
    lon_level: int
    column: int
    row: int

    @property
    def sector(self) -> Sector:
        width_deg, height_deg = 90 / 2**self.lon_level, 90 / 2**self.level
        west, south = -180 + self.column * width_deg, -90 + self.row * height_deg
        return Sector(west, south, west + width_deg, south + height_deg)

    def children(self) -> list[TileKey]:
        level, children = self.level + 1, []
        for row in (2 * self.row, 2 * self.row + 1):
            if row in (0, 2 ** (level + 1) - 1):
                children.append(TileKey(level, self.lon_level, self.column, row))
            else:
                children += [TileKey(level, self.lon_level + 1, 2 * self.column + half, row) for half in (0, 1)]
        return children


ROOT_TILES = [TileKey(0, 0, column, row) for row in range(2) for column in range(4)]
