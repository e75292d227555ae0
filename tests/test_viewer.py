import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import shapely

import globe
from globe import LookAt
from tests.support import kml, oracle
from tests.support.kml import BLACK, BLUE, GREEN, RED
from tests.support.studio import Picture

VIEW = LookAt(30, 0, 600e3, 0, 30)
PLACES = {
    "field": (29.2, -0.7, 0),
    "pond": (29.6, 0.6, 0),
    "path": (30, 0, 0),
    "roof": (31, 0.5, 40e3),
    "cable": (31.5, -0.8, 20e3),
    "pin": (29.2, 0.2, 0),
}
BODY = (
    kml.polygon(kml.box(29, -1, 31.9, 1), RED, holes=[kml.box(30.3, -0.6, 30.7, -0.3)], name="field")
    + kml.polygon(kml.box(29.4, 0.4, 29.8, 0.8), BLUE, name="pond")
    + kml.line([(30, -2), (30, 2)], GREEN, name="path")
    + kml.polygon(kml.box(30.8, 0.3, 31.2, 0.7, 40e3), BLUE, kml.ABSOLUTE, name="roof")
    + kml.line([(31.2, -0.8, 20e3), (31.8, -0.8, 20e3)], GREEN, kml.ABSOLUTE, name="cable")
    + kml.pin((29.2, 0.2), GREEN, name="pin")
)


def test_reading_imports_no_graphics():
    example = globe.paths.data_path("assets", "examples", "mediterranean.kmz")
    code = f"import globe, sys; summary = globe.read({str(example)!r}).summary()"
    code += "; print(summary['warnings'], {'OpenGL', 'glfw'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[] set()\n"


@pytest.mark.parametrize("name", PLACES)
def test_every_kind_of_feature_can_be_picked_hidden_and_shown_again(bare, name):
    before, pixel = bare.draw(VIEW, BODY), oracle.pixel(VIEW, *PLACES[name])
    feature = bare.viewer.pick(*pixel)
    assert feature.name == name and feature in bare.document.features
    feature.visible = False
    assert bare.viewer.pick(*pixel) == (None if name == "field" else bare.document.features[0])
    assert bare.again().at(*PLACES[name]) == (BLACK if name == "field" else RED)
    feature.visible = True
    assert (bare.again().pixels == before.pixels).all()


def test_nothing_is_picked_in_a_hole_in_the_sky_or_off_the_picture(bare):
    bare.draw(VIEW, BODY)
    assert [bare.viewer.pick(*pixel) for pixel in (oracle.pixel(VIEW, 30.5, -0.45), (5, 5), (-1, 9), (480, 9))] == [
        None
    ] * 4


def test_later_documents_lie_on_top_and_clear_removes_them_all(bare):
    bare.draw(VIEW, BODY)
    shape = bare.viewer.open(shapely.box(29.1, -0.8, 29.3, -0.6))
    assert bare.again().at(29.2, -0.7) != RED and bare.viewer.pick(*oracle.pixel(VIEW, 29.2, -0.7)) == shape.features[0]
    bare.viewer.clear()
    assert not bare.again().pixels.any()


@pytest.mark.parametrize(
    "ring",
    [
        kml.box(7, 46, 7.0005, 46.0003),
        kml.box(170, -20, -170, -10),
        kml.box(-10, 30, 40, 60),
        [(lon, -75) for lon in range(0, 360, 30)],
    ],
    ids=["parcel", "antimeridian", "continent", "pole"],
)
def test_a_source_with_no_view_is_framed(bare, ring):
    with globe.Viewer((480, 360), bare=True) as viewer:
        viewer.open(bare.write("a.kml", kml.polygon(ring, RED)))
        left, top, right, bottom = Picture(viewer.render()).box(RED)
    assert (
        left > 10
        and top > 10
        and right < 470
        and bottom < 350
        and max((right - left) / 480, (bottom - top) / 360) > 0.4
    )


def test_the_first_sources_own_view_holds_until_one_is_set(bare):
    camera = "<Camera><longitude>7</longitude><latitude>46</latitude><altitude>900</altitude><tilt>45</tilt>"
    with globe.Viewer((64, 64), bare=True) as viewer:
        viewer.open(bare.write("a.kml", f"{camera}<gx:horizFov>90</gx:horizFov>{kml.ABSOLUTE}</Camera>"))
        viewer.open(bare.write("b.kml", BODY))
        assert viewer.view == globe.Camera(7, 46, 900, tilt=45, fov=90)
        assert viewer.look_at.range == pytest.approx(900 * 2**0.5, rel=1e-3)
        viewer.view = VIEW
        viewer.open(bare.write("c.kml", BODY))
        assert viewer.view is VIEW and viewer.camera.tilt < 30


def test_two_viewers_work_side_by_side_and_from_another_thread(bare):
    first = bare.draw(VIEW, BODY)
    with globe.Viewer((480, 360), bare=True) as other, ThreadPoolExecutor(1) as pool:
        other.open(bare.document)
        other.view = VIEW
        assert (Picture(pool.submit(other.render).result()).pixels == first.pixels).all()
    assert (bare.again().pixels == first.pixels).all()
    with pytest.raises(globe.GlobeError, match="closed"):
        other.render()


def test_a_pixel_ratio_of_two_doubles_icons_lines_and_labels(bare):
    body = kml.line([(29, -0.5), (31, -0.5)], BLUE, width=3) + kml.pin(
        (30, 0), RED, name="HHHH", label=kml.colour(GREEN)
    )
    sizes = []
    for ratio in (1, 2):
        with globe.Viewer((480, 360), bare=True) as viewer:
            viewer._scene.resize(480 * ratio, 360 * ratio, ratio)
            viewer.open(bare.write("a.kml", body))
            viewer.view = LookAt(30, 0, 600e3)
            picture = Picture(viewer.render())
        sizes.append(
            [picture.pixels[:, 240 * ratio, 2].sum() / 255, *(width_of(picture.box(rgb)) for rgb in (RED, GREEN))]
        )
    assert sizes[1] == pytest.approx([2 * size for size in sizes[0]], rel=0.08)


def width_of(box):
    return box[2] - box[0]


@pytest.mark.parametrize("arguments", [(0, 91), (0, 0, -1), (float("nan"), 0), (0, 0, 1, 0, 0, 0, "floating")])
def test_an_impossible_view_is_refused(arguments):
    with pytest.raises(ValueError, match="must"):
        LookAt(*arguments)
