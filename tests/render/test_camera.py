"""Every place lands on the pixel that PROJ and the KML view rules give."""

import numpy as np
import pytest

from globe import Camera, LookAt
from tests.support import kml, oracle
from tests.support.kml import BLUE, GREEN, RED


@pytest.mark.parametrize(
    "view, size_m",
    [
        (LookAt(-122.4, 37.8, 1, 25, 40), 1),
        (LookAt(151.2, -33.9, 900, 290, 60), 900),
        (LookAt(180, 10, 60e3, 120, 30, fov=100), 60e3),
        (LookAt(-70, -89.99, 60e3, 10, 20, 5000, "absolute"), 60e3),
        (LookAt(100, 20, 40e6, 45, 0), 20e6),
        (Camera(7, 46, 9000, 200, 12, 35), 7000),
        (Camera(7, 46, 9000, 80, 5, -120, fov=25), 3000),
    ],
)
def test_places_land_on_their_pixels(bare, view, size_m):
    shares = {RED: (0.1, 0.05, 0), GREEN: (-0.15, 0.1, 0.1), BLUE: (0.02, -0.15, 0.05)}
    places = {rgb: oracle.offset(view.longitude, view.latitude, *np.multiply(s, size_m)) for rgb, s in shares.items()}
    picture = bare.draw(view, "".join(kml.pin(place, rgb) for rgb, place in places.items()))
    for rgb, place in places.items():
        assert picture.centre(rgb) == pytest.approx(oracle.pixel(view, *place), abs=0.51)


def test_a_positive_roll_banks_left_so_the_horizon_falls_to_the_right(earth):
    blue = earth.draw(Camera(-30, 0, 50, 0, 90, 20)).pixels[..., 2]
    left, right = (np.argmax(blue[:, column] < 170) for column in (40, 440))
    assert right - left == pytest.approx(400 * np.tan(np.radians(20)), abs=3)


@pytest.mark.parametrize("options, height", [("", 0), (kml.ABSOLUTE, 0.1)])
def test_a_millimetre_holds_at_one_metre(bare, options, height):
    view, far = LookAt(131.7, -25.3, 1), kml.polygon(kml.box(-49, 25, -48, 26, height), RED, options)
    for east_m in (0.1, 0.101, 0.102):
        square = [
            oracle.offset(131.7, -25.3, e, n, height)
            for e, n in ((-0.2, -0.2), (east_m, -0.2), (east_m, 0.2), (-0.2, 0.2))
        ]
        row = bare.draw(view, kml.polygon(square, RED, options) + far).pixels[180, 240:, 0]
        assert 240 + row.sum() / 255 == pytest.approx(oracle.pixel(view, *square[1])[0], abs=0.35)


@pytest.mark.parametrize("range_m", [1, 300, 100e3, 40e6])
@pytest.mark.parametrize("tilt", [0, 50])
def test_faces_close_together_or_in_one_plane_do_not_fight(bare, range_m, tilt):
    def square(rgb, half_share, height_share):
        half_m = min(range_m * half_share, 1e7 * half_share)
        axes = np.array([[0, half_m, 0], [0, 0, half_m]])
        centre = oracle.ecef(0, 0, range_m * height_share)
        corners = [oracle.geodetic(centre + np.dot(signs, axes)) for signs in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        return kml.polygon(corners, rgb, kml.ABSOLUTE)

    view = LookAt(0, 0, range_m, 30, tilt)
    for body in (
        square(RED, 0.2, 0.0104) + square(GREEN, 0.3, 0.01),
        square(GREEN, 0.3, 0.01) + square(RED, 0.2, 0.01),
    ):
        picture = bare.draw(view, body)
        x, y = map(int, oracle.pixel(view, 0, 0, range_m * 0.01))
        assert picture.mask(RED, 0)[y - 8 : y + 8, x - 8 : x + 8].all()
