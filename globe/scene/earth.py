"""The shape and the picture of the ground. Heights here are above the ellipsoid unless a name says otherwise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from globe.arrays import Floats, Ints
from globe.formats.layerdef import read_elevation_model, read_image_layer
from globe.geo.ellipsoid import ray_span_m, to_geodetic
from globe.geo.geoid import Geoid
from globe.geo.views import AltitudeMode
from globe.model.address import Address
from globe.paths import data_path
from globe.resources.fetcher import Fetcher
from globe.tiles.heights import DryBasins, TiledHeights
from globe.tiles.imagery import TiledImagery

HIGHEST_LAND_M = 8_900.0
DEEPEST_SEA_M = 11_100.0
_GEOID_RANGE_M = 110.0


class Levels(NamedTuple):
    sea_m: Floats
    ground_m: Floats  # The land, or the sea's surface.
    bed_m: Floats  # The land, or the sea's floor.


@dataclass(frozen=True)
class Relief:
    geoid: Geoid
    heights: TiledHeights
    dry_basins: DryBasins


@dataclass(frozen=True)
class Earth:
    """With no relief and no imagery, it is the bare ellipsoid."""

    relief: Relief | None = None
    imagery: TiledImagery | None = None
    exaggeration: float = 1.0

    @staticmethod
    def built_in(fetcher: Fetcher, exaggeration: float = 1.0) -> Earth:
        heights, imagery = (Address.of(data_path("layers", name)) for name in ("etopo5.xml", "blue-marble.xml"))
        relief = Relief(
            Geoid(data_path("assets", "earth", "egm96_15.gtx")),
            TiledHeights(read_elevation_model(fetcher.read(heights), heights), fetcher),
            DryBasins(data_path("assets", "earth", "dry-basins.npy")),
        )
        return Earth(relief, TiledImagery(read_image_layer(fetcher.read(imagery), imagery), fetcher), exaggeration)

    def lowest_m(self, with_sea_bed: bool) -> float:
        """No ground lies below this."""
        return -(_GEOID_RANGE_M + (DEEPEST_SEA_M if with_sea_bed else 500) * self.exaggeration) if self.relief else 0.0

    def levels(self, lon_deg: Floats, lat_deg: Floats, spacing_deg: float = 0.0) -> Levels:
        """At (n,) places. A spacing allows coarser heights."""
        if self.relief is None:
            return Levels(*np.zeros((3, len(lon_deg))))
        sea_m = self.relief.geoid.undulation_m(lon_deg, lat_deg)
        elevation_m = self.relief.heights.heights_m(lon_deg, lat_deg, spacing_deg) * self.exaggeration
        flooded = elevation_m < 0
        flooded[flooded] = ~self.relief.dry_basins.contain(lon_deg[flooded], lat_deg[flooded])
        return Levels(sea_m, np.where(flooded, sea_m, sea_m + elevation_m), sea_m + elevation_m)

    def levels_at(self, lon_deg: float, lat_deg: float) -> tuple[float, float, float]:
        """Sea level, ground and bed at one place."""
        sea_m, ground_m, bed_m = self.levels(np.array([lon_deg]), np.array([lat_deg]))
        return float(sea_m[0]), float(ground_m[0]), float(bed_m[0])

    def heights_of(self, coordinates: Floats, modes: Ints) -> tuple[Floats, Levels]:
        """Where (n, 3) KML coordinates lie, each in its own altitude mode."""
        levels = self.levels(coordinates[:, 0], coordinates[:, 1])
        base_m = np.choose(modes, [levels.ground_m, levels.bed_m, levels.ground_m, levels.bed_m, levels.sea_m])
        altitude_m = np.where(modes >= AltitudeMode.RELATIVE_TO_GROUND, coordinates[:, 2], 0)
        return base_m + altitude_m * self.exaggeration, levels

    def hit(self, origin_ecef: Floats, direction: Floats, on_bed: bool = False) -> Floats | None:
        """Where a ray first meets the ground, or the sea's bed if asked or if it starts under water."""
        if self.relief is None:
            span = ray_span_m(origin_ecef, direction)
            return origin_ecef + direction * span[0] if span and span[0] >= 0 else None
        outer = ray_span_m(origin_ecef, direction, _GEOID_RANGE_M + HIGHEST_LAND_M * self.exaggeration)
        if outer is None or outer[1] <= 0:
            return None
        with_sea_bed = on_bed or self.is_under_water(origin_ecef)
        inner = ray_span_m(origin_ecef, direction, self.lowest_m(with_sea_bed) - 1)
        near_m, far_m = max(outer[0], 0), inner[0] if inner and inner[0] > 0 else outer[1]
        shares = np.linspace(0, 1, 256) ** 2  # Finer near the eye, where a miss would show most.
        for _ in range(3):
            distances_m = near_m + (far_m - near_m) * shares
            lon_deg, lat_deg, height_m = to_geodetic(origin_ecef + direction * distances_m[:, None])
            levels = self.levels(lon_deg, lat_deg)
            clearance_m = height_m - (levels.bed_m if with_sea_bed else levels.ground_m)
            first = int(np.argmax(clearance_m <= 0))
            if first == 0:
                return None
            near_m, far_m, shares = distances_m[first - 1], distances_m[first], np.linspace(-0.01, 1.01, 24)
        above_m, below_m = clearance_m[first - 1 : first + 1]
        point_ecef: Floats = origin_ecef + direction * (near_m + (far_m - near_m) * above_m / (above_m - below_m))
        return point_ecef

    def is_under_water(self, point_ecef: Floats) -> bool:
        lon_deg, lat_deg, height_m = to_geodetic(point_ecef[None])
        if height_m[0] > _GEOID_RANGE_M:
            return False
        levels = self.levels(lon_deg, lat_deg)
        return bool(levels.bed_m[0] < height_m[0] < levels.ground_m[0])
