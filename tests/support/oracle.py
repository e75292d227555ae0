"""Where a place must appear, worked out with PROJ and plain trigonometry, sharing no code with Globe."""

from math import cos, radians, sin, tan

import numpy as np
from pyproj import Geod, Transformer

import globe

WIDTH, HEIGHT = 480, 360
WGS84 = Geod(ellps="WGS84")
_ECEF = Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True)


def ecef(lon, lat, height=0.0):
    return np.array(_ECEF.transform(lon, lat, height))


def geodetic(point):
    return _ECEF.transform(*point, direction="INVERSE")


def offset(lon, lat, east_m, north_m, height=0.0):
    """The place some metres east and north of another."""
    return (*WGS84.fwd(lon, lat, np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m))[:2], height)


def pixel(view, lon, lat, height=0.0, size=(WIDTH, HEIGHT), base_m=0.0):
    """Heights are above the ellipsoid; `base_m` is the height from which the view's own altitude counts."""
    origin = f"+lon_0={view.longitude!r} +lat_0={view.latitude!r} +h_0={view.altitude + base_m!r}"
    local = Transformer.from_pipeline(f"+proj=topocentric +ellps=WGS84 {origin}")
    place = np.array(local.transform(*ecef(lon, lat, height)))
    heading, tilt, roll = radians(view.heading), radians(view.tilt), radians(getattr(view, "roll", 0))
    forward = np.array([sin(heading) * sin(tilt), cos(heading) * sin(tilt), -cos(tilt)])
    level_right = np.array([cos(heading), -sin(heading), 0])
    level_up = np.cross(level_right, forward)
    # Banking left lifts the right wing.
    right, up = level_right * cos(roll) + level_up * sin(roll), level_up * cos(roll) - level_right * sin(roll)
    sight = place + forward * view.range if isinstance(view, globe.LookAt) else place
    scale = size[0] / 2 / tan(radians(view.fov / 2)) / (sight @ forward)
    assert scale > 0, "the place is behind the eye"
    return size[0] / 2 + scale * (sight @ right), size[1] / 2 - scale * (sight @ up)
