"""Rectangles of longitude and latitude."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from globe.arrays import Bools, Floats


class Sector(NamedTuple):
    """Edges in degrees, with `west <= east`. Longitudes may pass 180."""

    west: float
    south: float
    east: float
    north: float

    @property
    def width_deg(self) -> float:
        return self.east - self.west

    @property
    def height_deg(self) -> float:
        return self.north - self.south

    def shifted(self, lon_deg: float) -> Sector:
        return Sector(self.west + lon_deg, self.south, self.east + lon_deg, self.north)

    def overlap(self, other: Sector) -> Sector | None:
        west, south = max(self.west, other.west), max(self.south, other.south)
        east, north = min(self.east, other.east), min(self.north, other.north)
        return Sector(west, south, east, north) if west < east and south < north else None

    def touches(self, boxes_deg: Floats) -> Bools:
        """Which of (n, 4) boxes, in this class's field order, meet the sector."""
        west, south, east, north = boxes_deg.T
        touching: Bools = (west <= self.east) & (east >= self.west) & (south <= self.north) & (north >= self.south)
        return touching

    def to_uv(self, lonlat_deg: Floats) -> Floats:
        """Fractions of the sector, from its south-west corner."""
        return (lonlat_deg - np.array([self.west, self.south])) / np.array([self.width_deg, self.height_deg])
