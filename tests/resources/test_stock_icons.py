"""Stock icons: which addresses are recognised, and what their pictures look like."""

import colorsys
import math
import string
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.typing import NDArray

from globe.resources.stock_icons import StockIcon, default_icon, missing_icon, stock_icon

MAPFILES = "http://maps.google.com/mapfiles/"
MY_MAPS = "https://www.gstatic.com/mapspro/images/stock/"
TRACKS = "http://earth.google.com/images/kml-icons/track-directional/"
HUES_DEG = {"red": 0, "ylw": 55, "grn": 120, "ltblu": 185, "blu": 225, "purple": 270, "pink": 320}
SHAPES = """
    airports arrow arrow-reverse arts bars broken_link bus cabs camera campfire campground capital_big
    capital_big_highlight capital_small capital_small_highlight caution church coffee convenience cross-hairs
    cross-hairs_highlight cycling dining dollar donut earthquake electronics euro falling_rocks ferry firedept fishing
    flag forbidden gas_stations golf grocery heliport highway hiker homegardenbusiness horsebackriding hospitals info
    info-i info_circle library_maps lodging man marina mechanic motorcycling mountains movies open-diamond parking_lot
    parks partly_cloudy pharmacy_rx phone picnic placemark_circle placemark_circle_highlight placemark_square
    placemark_square_highlight play poi police polygon post_office rail rainy ranger_station realestate road_shield1
    road_shield2 road_shield3 ruler sailing salon schools shaded_dot shopping ski snack_bar snowflake_simple square star
    subway sunny swimming target terrain thunderstorm toilets trail tram triangle truck volcano water webcam
    wheel_chair_accessible woman yen
"""


def icon_at(href: str, cell_px: tuple[float, float] | None = None) -> StockIcon:
    icon = stock_icon(href, cell_px)
    assert icon is not None, href
    return icon


def kml_icon(name: str) -> StockIcon:
    return icon_at(f"{MAPFILES}kml/{name}.png")


def pixels(icon: StockIcon, side_px: int = 64) -> NDArray[np.uint8]:
    return np.asarray(icon.render(side_px))


@pytest.mark.parametrize(
    ("href", "tip_px"),
    [
        (MAPFILES + "kml/pushpin/ylw-pushpin.png", (20, 2)),
        (MAPFILES + "kml/paddle/red-circle.png", (32, 1)),
        (MAPFILES + "ms/icons/blue-dot.png", (32, 0)),
        (MY_MAPS + "503-wht-blank_maps.png", (32, 0)),
    ],
)
def test_the_drawn_tip_lies_at_the_published_anchor(href: str, tip_px: tuple[int, int]) -> None:
    icon = icon_at(href)
    assert icon.hot_spot == (tip_px[0] / 64, tip_px[1] / 64)
    rows, columns = np.nonzero(pixels(icon, 256)[::-1, :, 3] > 127)
    assert math.dist((columns[rows == rows.min()].mean() / 4, rows.min() / 4), tip_px) < 0.8


@pytest.mark.parametrize(("colour", "hue_deg"), HUES_DEG.items())
def test_colours_have_the_named_hue(colour: str, hue_deg: int) -> None:
    pushpin_colour = "blue" if colour == "blu" else colour
    for name in (f"pushpin/{pushpin_colour}-pushpin", f"paddle/{colour}-blank"):
        picture = pixels(kml_icon(name))
        hue, saturation, _ = colorsys.rgb_to_hsv(*np.median(picture[picture[..., 3] == 255][:, :3], axis=0))
        assert abs((hue * 360 - hue_deg + 180) % 360 - 180) < 12
        assert saturation > 0.4


def test_white_icons_can_be_tinted() -> None:
    names = ("pushpin/wht-pushpin", "paddle/wht-blank", "shapes/donut", "shapes/star", "shapes/shaded_dot")
    for icon in (missing_icon(), icon_at(MY_MAPS + "503-wht-blank_maps.png"), *map(kml_icon, names)):
        picture = pixels(icon)
        opaque = picture[picture[..., 3] == 255][:, :3]
        assert np.percentile(opaque.min(axis=1), 80) >= 250
        assert np.ptp(opaque, axis=1).max() < 25


def test_every_name_gives_its_own_picture() -> None:
    paddles = [
        f"{c}-{m}" for c in (*HUES_DEG, "wht", "orange") for m in ("blank", "circle", "diamond", "square", "stars")
    ]
    paddles += [*string.ascii_uppercase, *map(str, range(1, 11)), "go", "stop", "pause", "route"]
    names = [f"shapes/{name}" for name in SHAPES.split()]
    names += [f"paddle/{name}{form}" for name in paddles for form in ("", "-lv")]
    seen: dict[bytes, str] = {}
    for name in names:
        icon = kml_icon(name)
        picture = pixels(icon, 32)
        assert icon.faithful, name
        assert (picture[..., 3] == 255).sum() > 60, name
        assert seen.setdefault(picture.tobytes(), name) == name


def test_shapes_have_a_dark_outline_inside_the_frame() -> None:
    for name in SHAPES.split():
        picture = pixels(kml_icon(f"shapes/{name}"))
        alpha = picture[..., 3]
        assert max(alpha[[0, -1]].max(), alpha[:, [0, -1]].max()) < 128, name
        assert picture[(alpha > 40) & (alpha < 215)][:, :3].max() < 90, name


@pytest.mark.parametrize("direction", range(16))
def test_track_arrows_turn_clockwise_from_north(direction: int) -> None:
    alpha = pixels(icon_at(f"{TRACKS}track-{direction}.png"))[..., 3]
    bearing = math.radians(direction * 22.5)
    east, south = 21 * math.sin(bearing), -21 * math.cos(bearing)
    assert alpha[int(32 + south), int(32 + east)] == 255
    assert alpha[int(32 - south), int(32 - east)] == 0


@pytest.mark.parametrize(
    ("palette", "cell_px", "number"), [(2, (0, 0), 56), (3, (96, 160), 19), (4, (128, 128), 28), (5, (32, 224), 1)]
)
def test_palette_cells_count_from_the_bottom_left(palette: int, cell_px: tuple[int, int], number: int) -> None:
    icon = icon_at(f"root://icons/palette-{palette}.png", cell_px)
    assert icon.faithful
    assert icon == kml_icon(f"pal{palette}/icon{number}")


def test_every_palette_cell_has_an_icon() -> None:
    assert {kml_icon(f"pal{p}/icon{k}").nominal_px for p in range(2, 6) for k in range(64)} == {32}
    assert kml_icon("pal4/icon46").svg == kml_icon("shapes/camera").svg
    assert ">N<" in kml_icon("pal5/icon45").svg


@pytest.mark.parametrize("cell_px", [(-32, 0), (0, 256), (math.nan, 0), (0, math.inf)])
def test_a_cell_off_the_palette_is_generic(cell_px: tuple[float, float]) -> None:
    assert not icon_at("root://icons/palette-4.png", cell_px).faithful


@pytest.mark.parametrize(
    ("href", "nominal_px"),
    [
        (MAPFILES + "kml/shapes/bicycle.png", 64),
        (MAPFILES + "kml/shapes/camera-lv.png", 16),
        (MAPFILES + "kml/shapes/parking_lot_maps.png", 32),
        (MAPFILES + "ms/micons/ylw-pushpin.png", 32),
        (MAPFILES + "ms/icons/restaurant.png", 32),
        (MAPFILES + "marker.png", 32),
        (MAPFILES + "marker_greenA.png", 32),
        ("http://maps.gstatic.com/intl/en_us/mapfiles/ms/micons/yellow-dot.png", 32),
        (TRACKS + "track-none.png", 64),
        (MY_MAPS + "960-wht-star-blank.png", 32),
        (MY_MAPS + "1457-trans-taxi.png", 32),
        ("https://earth.google.com/earth/rpc/cc/icon?color=1976d2&id=2000&scale=4", 128),
    ],
)
def test_other_families_are_known(href: str, nominal_px: int) -> None:
    icon = icon_at(href)
    assert (icon.faithful, icon.nominal_px) == (True, nominal_px)


@pytest.mark.parametrize("name", ["shapes/unheard_of", "paddle/mauve-blank", "pushpin/mauve-pushpin", "pal2/icon99"])
def test_unknown_stock_names_are_generic(name: str) -> None:
    assert not kml_icon(name).faithful


@pytest.mark.parametrize(
    "href",
    [
        "https://maps.google.com/mapfiles/kml/pushpin/ylw-pushpin.png?v=2",
        " HTTP://WWW.GOOGLE.COM/MapFiles/KML/pushpin/YLW-pushpin.PNG\n",
        "//maps.gstatic.com/mapfiles/kml/pushpin/ylw-pushpin.png",
        "http://maps.google.co.uk/mapfiles/kml/pushpin/ylw-pushpin.png",
    ],
)
def test_spellings_of_the_default_icon(href: str) -> None:
    assert stock_icon(href) == default_icon()


@pytest.mark.parametrize(
    "href",
    [
        "http://example.com/mapfiles/kml/pushpin/ylw-pushpin.png",
        "http://maps.google.com.example.com/mapfiles/kml/pushpin/ylw-pushpin.png",
        "http://maps.google.com@example.com/mapfiles/kml/pushpin/ylw-pushpin.png",
        "http://sites.google.com/mapfiles/kml/pushpin/ylw-pushpin.png",
        "http://www.google.com/intl/en/images/logo.gif",
        "mapfiles/kml/pushpin/ylw-pushpin.png",
        "http://[broken",
        "",
    ],
)
def test_other_addresses_are_not_stock(href: str) -> None:
    assert stock_icon(href) is None


def test_render_gives_straight_alpha_at_the_size_asked() -> None:
    square = StockIcon(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64">'
        '<path d="M0 0H64V64H0Z" fill="#fff" opacity=".5"/></svg>',
        hot_spot=(0.5, 0.5),
        nominal_px=64,
        faithful=True,
    )
    assert pixels(square, 47).shape == (47, 47, 4)
    assert tuple(pixels(square)[9, 9]) == (255, 255, 255, 128)
    with pytest.raises(ValueError, match="at least one pixel"):
        square.render(0)


def test_the_missing_icon_is_a_centred_document() -> None:
    assert missing_icon().hot_spot == (0.5, 0.5)
    assert ElementTree.fromstring(missing_icon().svg).get("viewBox") == "0 0 64 64"


def test_choosing_an_icon_loads_no_renderer() -> None:
    script = "import sys, globe.resources.stock_icons as s; s.default_icon(); assert 'resvg_py' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
