"""Cuts the bundled Earth's source files into the tiles under assets/earth.

Usage: python tools/build_earth.py SOURCE_DIR

SOURCE_DIR holds bmng.jpg, etopo5.png and countries-50m.topojson, as assets/CREDITS.md describes them.
"""

import json
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

EARTH = Path(__file__).parent.parent / "assets" / "earth"
IMAGE_LEVELS, IMAGE_TILE_PX = 3, 675
IMAGE_GAMMA = 0.82  # The original's forests and oceans are nearly black on a screen.
HEIGHT_LEVELS, HEIGHT_TILE_CELLS = 4, 270
NODES_PER_DEGREE = 12


def tiles(level: int, side: int) -> Iterator[tuple[str, int, int]]:
    """The path, left and top of each tile. Rows count from the south."""
    rows = 2**level
    for row in range(rows):
        for column in range(2 * rows):
            yield f"{level}/{row:04d}/{row:04d}_{column:04d}", column * side, (rows - 1 - row) * side


def calm_poles(world: Image.Image) -> Image.Image:
    """Fades each cap to one colour. The original has a grey ring at 89 S, and noise that a pole draws into spokes."""
    pixels = np.array(world, float)
    for rows, plain_rows, fading_rows in ((pixels, 1, 6), (pixels[::-1], 20, 12)):
        shares = np.interp(np.arange(plain_rows + fading_rows), (plain_rows, plain_rows + fading_rows), (1, 0))
        cap = rows[: len(shares)]
        cap += (np.median(cap, axis=(0, 1)) - cap) * shares[:, None, None]
    return Image.fromarray(pixels.round().astype(np.uint8))


def cut_imagery(source: Path) -> None:
    world = Image.open(source).point(lambda value: round(255 * (value / 255) ** IMAGE_GAMMA))
    world = calm_poles(world)
    for level in range(IMAGE_LEVELS):
        scaled = world.resize((IMAGE_TILE_PX * 2 ** (level + 1), IMAGE_TILE_PX * 2**level), Image.Resampling.LANCZOS)
        for name, left, top in tiles(level, IMAGE_TILE_PX):
            path = EARTH / "blue-marble" / f"{name}.jpg"
            path.parent.mkdir(parents=True, exist_ok=True)
            tile = scaled.crop((left, top, left + IMAGE_TILE_PX, top + IMAGE_TILE_PX))
            tile.save(path, quality=93, subsampling=0, optimize=True)


def cut_heights(heights_m: np.ndarray) -> None:
    wrapped = np.concatenate([heights_m, heights_m[:, :1]], axis=1).astype("<i2")
    with zipfile.ZipFile(EARTH / "etopo5.zip", "w") as archive:
        for level in range(HEIGHT_LEVELS):
            step = 2 ** (HEIGHT_LEVELS - 1 - level)
            nodes = wrapped[::step, ::step]
            for name, left, top in tiles(level, HEIGHT_TILE_CELLS):
                tile = nodes[top : top + HEIGHT_TILE_CELLS + 1, left : left + HEIGHT_TILE_CELLS + 1]
                archive.writestr(zipfile.ZipInfo(f"etopo5/{name}.bil"), tile.tobytes(), zipfile.ZIP_DEFLATED, 9)


def land_mask(source: Path, shape: tuple[int, int]) -> np.ndarray:
    topology = json.loads(source.read_text(encoding="utf-8"))
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    mask = Image.new("1", shape[::-1])
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for index, ring in enumerate(polygon):
            lon, lat = np.concatenate([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring]).T
            for turn in (-360, 0, 360):
                x, y = np.unwrap(lon, period=360) + turn + 180, 90 - lat
                outline = (np.column_stack([x, y]) * NODES_PER_DEGREE).ravel().tolist()
                ImageDraw.Draw(mask).polygon(outline, fill=int(index == 0))
    return np.asarray(mask)


def grown(mask: np.ndarray) -> np.ndarray:
    wider = mask | np.roll(mask, 1, axis=1) | np.roll(mask, -1, axis=1)
    return wider | np.roll(wider, 1, axis=0) | np.roll(wider, -1, axis=0)


def find_dry_basins(heights_m: np.ndarray, land: np.ndarray) -> None:
    """Saves the nodes at and beside land below sea level that no sea reaches."""
    low = heights_m < 0
    sea = low & grown(grown(grown(~land)))  # Fjords are too narrow for the grid to join them to the sea.
    # The large dry basins all lie within 50 degrees of the equator; the grid's hollows beyond are inlets.
    sea |= low & (np.abs(np.linspace(90, -90, len(low)))[:, None] > 50)
    while not np.array_equal(flooded := grown(sea) & low, sea):
        sea = flooded
    np.save(EARTH / "dry-basins.npy", np.flatnonzero(grown(low & ~sea) & ~grown(sea)).astype(np.int32))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    heights = np.asarray(Image.open(folder / "etopo5.png")).astype(np.int32) - 32768
    cut_imagery(folder / "bmng.jpg")
    cut_heights(heights)
    find_dry_basins(heights, land_mask(folder / "countries-50m.topojson", heights.shape))
