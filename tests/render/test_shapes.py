import numpy as np
import pytest

from globe import Camera, LookAt
from tests.support import kml, oracle
from tests.support.kml import ABSOLUTE, BLACK, BLUE, EXTRUDE, GREEN, RED, RELATIVE, TESSELLATE


def near(*points):
    return [oracle.offset(30, 10, *point) for point in points]


def square(half_m, height_m):
    return near(*((x * half_m, y * half_m, height_m) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))))


def over(top, alpha, below):
    return tuple(np.multiply(top, alpha / 255) + np.multiply(below, 1 - alpha / 255))


@pytest.mark.parametrize("range_m", [2, 3000, 4e6])
def test_a_tessellated_line_keeps_to_its_great_circle_at_any_scale(bare, range_m):
    ends = (-135, 30), (170, 55)
    on_chord = 0.63 * oracle.ecef(*ends[0]) + 0.37 * oracle.ecef(*ends[1])
    lon, lat, _ = oracle.geodetic(on_chord / np.linalg.norm(on_chord / (6378137, 6378137, 6356752.314245)))
    column = bare.draw(LookAt(lon, lat, range_m, 40), kml.line(ends, RED)).pixels[:, 240, 0]
    assert np.average(np.arange(360) + 0.5, weights=column) == pytest.approx(180, abs=1)


def test_a_line_in_space_is_straight_and_a_polygons_edge_follows_the_parallel(bare):
    ends = (-135, 30, 500e3), (-80, 30, 500e3)
    picture = bare.draw(
        LookAt(-107.5, 35, 9e6), kml.line(ends, RED, ABSOLUTE) + kml.polygon(kml.box(-135, 45, -80, 55), BLUE)
    )
    along = [oracle.geodetic(oracle.ecef(*ends[0]) * (1 - t) + oracle.ecef(*ends[1]) * t) for t in (0.08, 0.5)]
    assert [picture.at(*place) for place in along] == [RED, BLACK]
    assert [picture.at(-107.5, lat) for lat in (44.3, 45.7, 54.3, 55.7)] == [BLACK, BLUE, BLUE, BLACK]


def test_a_line_crosses_the_pole_and_a_ring_encloses_it(bare):
    body = kml.polygon([(lon, 89) for lon in range(0, 360, 20)], BLUE) + kml.line([(40, 80), (-140, 80)], RED)
    picture = bare.draw(LookAt(0, 90, 400e3), body)
    assert [picture.at(*p) for p in ((0, 90), (40, 89.5), (-140, 89.9), (180, 89.5), (180, 88.8))] == [
        RED,
        RED,
        RED,
        BLUE,
        BLACK,
    ]


@pytest.mark.parametrize("options, height", [(TESSELLATE, 0), ("", 0), (ABSOLUTE, 3)])
@pytest.mark.parametrize("tilt, width", [(0, 1), (45, 2.5), (75, 9)])
def test_a_width_in_pixels_is_exact_at_any_tilt(bare, options, height, tilt, width):
    picture = bare.draw(
        LookAt(30, 10, 900, 0, tilt), kml.line(near((-400, 0, height), (400, 0, height)), RED, options, width)
    )
    assert picture.pixels[:, 100:380, 0].sum(axis=0) / 255 == pytest.approx(width, abs=0.3)


def test_a_line_that_passes_behind_the_eye_is_cut_cleanly(bare):
    view, ends = Camera(30, 10, 12, 0, 90), near((3, -5000, 10), (3, 5000, 10))
    picture = bare.draw(view, kml.line(ends, RED, ABSOLUTE))
    seen = oracle.geodetic(oracle.ecef(*ends[0]) * 0.4985 + oracle.ecef(*ends[1]) * 0.5015)
    assert picture.at(*seen) == RED and not picture.mask(RED)[:, :235].any()


@pytest.mark.parametrize("options", [TESSELLATE, RELATIVE])
def test_a_translucent_line_has_no_beads_at_its_joints_or_between_tiles(bare, options):
    places = [(x, 0.4 * np.sin(x * 2) + 0.1, 5000) for x in np.linspace(-2, 2, 14)]
    reds = bare.draw(LookAt(0, 0, 500e3), kml.line(places, RED, options, width=14, alpha=128)).pixels[..., 0]
    assert (reds == 128).sum() > 4000 and (reds > 135).sum() < 8


def test_edges_are_antialiased(bare):
    for options, height in (("", 0), (ABSOLUTE, 50)):
        reds = bare.draw(LookAt(30, 10, 900, 20), kml.polygon(square(200, height), RED, options)).pixels[..., 0]
        assert ((reds > 30) & (reds < 225)).sum() > 300


@pytest.mark.parametrize(
    "draw", [kml.polygon, lambda places, rgb, options: kml.line(places[::2], rgb, TESSELLATE + options)]
)
def test_draw_order_comes_before_file_order(bare, draw):
    view, ring, high = LookAt(30, 10, 900), square(200, 0), "<gx:drawOrder>2</gx:drawOrder>"
    assert bare.draw(view, draw(ring, RED, "") + draw(ring, GREEN, "")).at(30, 10) == GREEN
    assert bare.draw(view, draw(ring, RED, high) + draw(ring, GREEN, "")).at(30, 10) == RED


def test_draw_order_also_settles_faces_in_one_plane(bare):
    body = kml.polygon(square(200, 50), RED, ABSOLUTE + "<gx:drawOrder>2</gx:drawOrder>") + kml.polygon(
        square(200, 50), GREEN, ABSOLUTE
    )
    assert not bare.draw(LookAt(30, 10, 900, 20, 40), body).shows(GREEN)


@pytest.mark.parametrize("wait", [True, False], ids=["at-rest", "in-motion"])
def test_translucent_layers_blend_from_far_to_near(bare, wait):
    layers = [(RED, 300, 100), (BLUE, 100, 200), (GREEN, 200, 150)]
    body = "".join(kml.polygon(square(100, height), rgb, ABSOLUTE, alpha=alpha) for rgb, height, alpha in layers)
    bare.draw(LookAt(30, 10, 900), body + kml.polygon(square(300, 0), (90, 90, 90), alpha=128))
    expected = over(RED, 100, over(GREEN, 150, over(BLUE, 200, over((90, 90, 90), 128, BLACK))))
    assert bare.again(LookAt(30, 10, 901), wait=wait).at(*near((20, 5, 200))[0]) == pytest.approx(expected, abs=3)


def test_translucent_faces_that_cut_through_each_other_are_ordered_pixel_by_pixel(bare):
    def ramp(rgb, west_m, east_m):
        return kml.polygon(
            near((-200, -200, west_m), (200, -200, east_m), (200, 200, east_m), (-200, 200, west_m)),
            rgb,
            ABSOLUTE,
            alpha=160,
        )

    picture = bare.draw(LookAt(30, 10, 900), ramp(RED, 10, 20) + ramp(BLUE, 20, 10))
    assert picture.at(*near((100, 0))[0]) == pytest.approx(over(RED, 160, over(BLUE, 160, BLACK)), abs=3)
    assert picture.at(*near((-100, 0))[0]) == pytest.approx(over(BLUE, 160, over(RED, 160, BLACK)), abs=3)


@pytest.mark.parametrize("winding", [1, -1])
def test_a_building_has_an_exact_roof_a_courtyard_and_differently_lit_walls(bare, winding):
    body = kml.polygon(square(100, 80)[::winding], RED, EXTRUDE + RELATIVE, [square(40, 80)])
    picture = bare.draw(LookAt(30, 10, 600, 315, 55), body)
    roof, south, east = (picture.at(*place) for place in near((70, -70, 80), (0, -100, 40), (100, 0, 40)))
    assert roof == RED and 255 > south[0] > east[0] + 20 > 120 and south[1:] == east[1:] == (0, 0)
    assert bare.again(LookAt(30, 10, 600)).at(30, 10) == BLACK


def test_extruded_lines_are_fences_and_extruded_points_have_tethers(bare):
    style = f"<LineStyle>{kml.colour(GREEN)}<width>3</width></LineStyle><PolyStyle>{kml.colour(BLUE)}</PolyStyle>"
    fence = f"<LineString>{EXTRUDE}{RELATIVE}{kml.coordinates(near((-200, 0, 100), (0, 0, 100)))}</LineString>"
    mast = f"<Point>{EXTRUDE}{RELATIVE}{kml.coordinates(near((150, 0, 120)))}</Point>"
    picture = bare.draw(
        LookAt(30, 10, 700, 0, 75), kml.placemark(style, f"<MultiGeometry>{fence}{mast}</MultiGeometry>")
    )
    wall, *lines = (picture.at(*place) for place in near((-100, 0, 50), (-100, 0, 100), (150, 0, 50)))
    assert wall[2] > 120 and wall[:2] == (0, 0) and lines == [GREEN, GREEN]


@pytest.mark.parametrize(
    "flags, inside, edge", [("", BLUE, GREEN), ("<fill>0</fill>", BLACK, GREEN), ("<outline>0</outline>", BLUE, BLACK)]
)
@pytest.mark.parametrize("options, height", [("", 0), (RELATIVE, 0), (ABSOLUTE, 30)])
def test_fill_and_outline_switch_off_separately(bare, flags, inside, edge, options, height):
    style = (
        f"<LineStyle>{kml.colour(GREEN)}<width>9</width></LineStyle><PolyStyle>{kml.colour(BLUE)}{flags}</PolyStyle>"
    )
    picture = bare.draw(LookAt(30, 10, 900), kml.placemark(style, kml.shape(square(200, height), options)))
    assert [picture.at(*place) for place in near((0, 0, height), (205, 0, height))] == [inside, edge]


def test_random_colours_scale_each_channel_and_repeat_from_run_to_run(bare):
    style = f"<PolyStyle>{kml.colour((200, 0, 255))}<colorMode>random</colorMode><outline>0</outline></PolyStyle>"
    body = "".join(kml.placemark(style, kml.shape(kml.box(x, -1, x + 1, 1))) for x in range(-5, 5))
    first, second = (
        [p.at(x + 0.5, 0) for x in range(-5, 5)] for p in (bare.draw(LookAt(0, 0, 1.3e6), body) for _ in range(2))
    )
    assert first == second and len(set(first)) == 10 and all(red <= 200 and green == 0 for red, green, _ in first)
