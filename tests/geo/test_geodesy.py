import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from globe.geo import great_circle, rotations
from globe.geo.ellipsoid import locate, to_ecef
from globe.geo.geoid import Geoid
from globe.geo.quadtree import ROOT_TILES
from globe.geo.simplify import significance
from globe.paths import data_path
from tests.support import oracle

GEOID = data_path("assets", "earth", "egm96_15.gtx")


@settings(deadline=None)
@given(st.floats(-180, 180), st.floats(-90, 90), st.floats(-12e3, 60e6))
def test_ecef_agrees_with_proj_and_converts_back(lon, lat, height):
    point = to_ecef(lon, lat, height)
    assert point == pytest.approx(oracle.ecef(lon, lat, height), abs=1e-6)
    assert to_ecef(*locate(point)) == pytest.approx(point, abs=1e-6)


def test_the_geoid_has_its_published_values_and_interpolates_as_proj_does():
    geoid = Geoid(GEOID)
    lon, lat = np.array([[0, 0], [78.75, 4.75], [147.25, -8.25], [0, 90]], float).T
    assert geoid.undulation_m(lon, lat) == pytest.approx([17.162, -106.991, 85.391, 13.606], abs=1e-3)
    lon, lat = np.random.default_rng(1).uniform((-180, -89), (180, 89), (300, 2)).T
    lon[:2] = 179.9, -179.9
    proj = Transformer.from_pipeline(f'+proj=vgridshift +grids="{GEOID}" +multiplier=1')
    assert geoid.undulation_m(lon, lat) == pytest.approx(proj.transform(lon, lat, 0 * lon)[2], abs=1e-3)


def test_every_level_of_the_quadtree_covers_the_map_with_four_tiles_at_each_pole():
    tiles = ROOT_TILES
    for _ in range(4):
        tiles = [child for tile in tiles for child in tile.children()]
        boxes = [shapely.box(*tile.sector) for tile in tiles]
        assert shapely.union_all(boxes).area == sum(box.area for box in boxes) == 360 * 180
        assert sum(tile.sector.north == 90 for tile in tiles) == sum(tile.sector.south == -90 for tile in tiles) == 4


@settings(deadline=None)
@given(st.floats(0, 359.9), st.floats(0.01, 179.99), st.floats(-179.9, 179.9))
def test_camera_angles_convert_both_ways(heading, tilt, roll):
    axes = rotations.from_angles(heading, tilt, roll)
    assert rotations.from_angles(*rotations.to_angles(axes)) == pytest.approx(axes, abs=1e-9)
    assert rotations.to_angles(axes)[1] == pytest.approx(tilt)


def test_a_tessellated_path_lies_in_the_plane_of_its_ends_and_the_centre():
    start, end = np.array([[-135.0, 30.0]] * 9), np.array([[20.0, 64.0]] * 9)
    normal = np.cross(oracle.ecef(*start[0]), oracle.ecef(*end[0]))
    for place in great_circle.between(start, end, np.linspace(0, 1, 9)):
        assert oracle.ecef(*place) @ normal / np.linalg.norm(normal) == pytest.approx(0, abs=1e-4)


def test_the_bulge_bounds_how_far_a_path_leaves_the_straight_line():
    random = np.random.default_rng(2)
    start = random.uniform((-170, -87), (170, 87), (500, 2))
    end = start + random.uniform(-2, 2, (500, 2)) * random.choice([1, 0.01], (500, 1))
    middles = shapely.points(great_circle.between(start, end, np.full(500, 0.5)))
    strays = shapely.distance(middles, shapely.linestrings(np.stack([start, end], axis=1)))
    assert (strays <= great_circle.bulge_deg(start, end) + 1e-12).all()


@pytest.mark.parametrize("tolerance", [0.5, 3, 20])
def test_a_simplified_line_stays_within_its_tolerance(tolerance):
    points, offsets = np.cumsum(np.random.default_rng(3).normal(size=(700, 2)), axis=0), np.array([0, 2, 205, 700])
    kept = significance(points, offsets) > tolerance
    assert kept[offsets[:-1]].all() and kept[offsets[1:] - 1].all() and not kept.all()
    for line in map(slice, offsets[:-1], offsets[1:]):
        assert (
            shapely.distance(shapely.points(points[line]), shapely.LineString(points[line][kept[line]])).max()
            <= tolerance
        )
