"""Descriptions of tiled layers."""

from dataclasses import dataclass

from globe.geo.tile_grid import TileGrid
from globe.model.address import Address


@dataclass(frozen=True)
class TileSet:
    name: str
    grid: TileGrid
    base: Address  # The folder of the tiles, or their archive without its `.zip`.
    suffix: str


@dataclass(frozen=True)
class ImageLayer:
    tiles: TileSet


@dataclass(frozen=True)
class ElevationModel:
    tiles: TileSet
    sample_type: str  # As numpy writes it, such as `<i2`.
