import os
import subprocess
import sys
import zipfile
from pathlib import Path

from PIL import Image

from tests.support.studio import Picture

SCRIPT = """
import globe, globe.paths
print(globe.__file__)
with globe.Viewer((640, 360), offline=True) as viewer:
    viewer.open(globe.paths.data_path("assets", "examples", "mediterranean.kmz"))
    viewer.render().save("out.png")
"""


def test_the_wheel_draws_the_example_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parent.parent, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("globe_viewer-*.whl"))) as wheel:
        assert {name.split("/")[0] for name in wheel.namelist() if "dist-info" not in name} == {"globe"}
        wheel.extractall(tmp_path / "site")
    path = os.pathsep.join([str(tmp_path / "site"), os.environ["PYTHONPATH"]])
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert (done.stdout.strip(), done.stderr) == (str(tmp_path / "site" / "globe" / "__init__.py"), "")
    picture = Picture(Image.open(tmp_path / "out.png"))
    sand, voyage, letters = (220, 190, 150), (255, 220, 90), (255, 255, 255)
    assert picture.mask(sand).sum() > 20_000 and picture.mask(voyage, 2).sum() > 300 and picture.shows(letters)
