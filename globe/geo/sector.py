"""Rectangles of longitude and latitude."""

from __future__ import annotations

from typing import NamedTuple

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

    def grown(self, share: float) -> Sector:
        """By that share of its size on every side."""
        lon_deg, lat_deg = self.width_deg * share, self.height_deg * share
        return Sector(self.west - lon_deg, self.south - lat_deg, self.east + lon_deg, self.north + lat_deg)

    def touches(self, boxes_deg: Floats) -> Bools:
        """Which of (n, 4) boxes, in this class's field order, meet the sector."""
        west, south, east, north = boxes_deg.T
        touching: Bools = (west <= self.east) & (east >= self.west) & (south <= self.north) & (north >= self.south)
        return touching

    def to_uv(self, lonlat_deg: Floats) -> Floats:
        """Fractions of the sector, from its south-west corner."""
        uv: Floats = (lonlat_deg - (self.west, self.south)) / (self.width_deg, self.height_deg)
        return uv
