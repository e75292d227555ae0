import pytest

from globe import LookAt
from globe.render import renderer
from tests.support import kml
from tests.support.kml import RED
from tests.support.studio import Studio


@pytest.mark.parametrize("names, is_smooth_in_motion", [((), True), ((b"",), False)], ids=["gpu", "software"])
def test_only_a_software_renderer_gives_up_smooth_edges_in_motion(tmp_path, monkeypatch, names, is_smooth_in_motion):
    def is_smooth(picture):
        assert picture.at(30, 10, 500) == RED
        return bool(((picture.pixels[..., 0] > 0) & (picture.pixels[..., 0] < 255)).any())

    monkeypatch.setattr(renderer, "_SOFTWARE_RENDERERS", names)
    studio = Studio(bare=True).working_in(tmp_path)
    with studio.viewer:
        assert is_smooth(
            studio.draw(LookAt(30, 10, 9000), kml.polygon(kml.box(29.99, 9.99, 30.01, 10.01, 500), RED, kml.ABSOLUTE))
        )
        assert is_smooth(studio.again(LookAt(30, 10, 9000, 0.5), wait=False)) == is_smooth_in_motion
        assert is_smooth(studio.again(wait=False))
