"""Recognises the addresses of Google's stock icons and picks a drawing for each."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from urllib.parse import parse_qs, urlsplit

from globe.paths import data_path
from globe.resources.stock_icons.artwork import WHITE, StockIcon, has_pictogram, marker, pictogram

# Only hosts that serve Google's own files: sites.google.com and its like serve other people's.
_GOOGLE_HOST = re.compile(
    r"((www|maps|earth|labs|ssl|mt\d?|mw\d)\.)?(gstatic\.com|google\.(com|(com?\.)?[a-z]{2}))|maps\.googleapis\.com"
)
_LANGUAGE_PREFIX = re.compile(r"^/intl/[\w-]+")
_LETTER_OR_NUMBER = re.compile(r"[a-z]|[0-9]{1,2}", re.IGNORECASE)
_PADDLE_MARKS = ("circle", "diamond", "square", "stars")
_CONTROL_COLOURS = {"go": "green", "stop": "red", "pause": "yellow", "route": "blue"}
_MY_MAPS_SHAPES = {"circle": "dot", "square": "block", "diamond": "diamond", "star": "star"}
_PALETTE_CELL_PX = 32
_PALETTE_COLUMNS = 8


@dataclass(frozen=True)
class _Names:
    colours: dict[str, str]
    aliases: dict[str, str]
    palettes: dict[str, dict[str, str]]


@cache
def default_icon() -> StockIcon:
    """The yellow pushpin."""
    return _pushpin("ylw")


@cache
def missing_icon() -> StockIcon:
    """A tintable stand-in for an image that could not be loaded."""
    return pictogram("missing", 64)


@lru_cache(maxsize=1024)
def stock_icon(href: str, cell_px: tuple[float, float] | None = None) -> StockIcon | None:
    """Our look-alike of the icon at `href`, or None when that is no stock address.

    `cell_px` is the Icon's x and y, which pick a cell of a `root://icons/palette-N.png` sheet.
    """
    try:
        address = urlsplit(href.strip().lower())
    except ValueError:
        return None
    if address.scheme == "root":
        return _built_in(address.path, cell_px or (0, 0)) if address.netloc == "icons" else None
    if address.scheme not in ("http", "https", "") or not _GOOGLE_HOST.fullmatch(address.hostname or ""):
        return None
    path = _LANGUAGE_PREFIX.sub("", address.path)
    if path == "/earth/rpc/cc/icon":
        return _earth_web(parse_qs(address.query))
    for pattern, choose in _FAMILIES:
        if match := re.fullmatch(pattern + r"\.png", path):
            return choose(*match.groups())
    return None


@cache
def _names() -> _Names:
    return _Names(**tomllib.loads(data_path("assets", "icons", "names.toml").read_text(encoding="utf-8")))


def _colour(name: str) -> str:
    return _names().colours.get(name, WHITE)


def _generic(icon: StockIcon) -> StockIcon:
    return replace(icon, faithful=False)


def _generic_disc(nominal_px: int) -> StockIcon:
    return _generic(marker("disc", nominal_px, WHITE, "mark-circle"))


def _named_pictogram(name: str, nominal_px: int, colour: str | None = None) -> StockIcon | None:
    name = _names().aliases.get(name, name)
    return pictogram(name, nominal_px, colour) if has_pictogram(name) else None


def _pushpin(colour_name: str, nominal_px: int = 64) -> StockIcon:
    return replace(marker("pushpin", nominal_px, _colour(colour_name)), faithful=colour_name in _names().colours)


def _paddle(name: str, list_view: str | None) -> StockIcon:
    body, nominal_px = ("tile", 16) if list_view else ("paddle", 64)
    if _LETTER_OR_NUMBER.fullmatch(name):
        return marker(body, nominal_px, _colour("red"), name)
    if name in _CONTROL_COLOURS:
        return marker(body, nominal_px, _colour(_CONTROL_COLOURS[name]), f"mark-{name}")
    colour_name, _, mark = name.partition("-")
    emblem = f"mark-{mark}" if mark in _PADDLE_MARKS else ""
    known = colour_name in _names().colours and (bool(emblem) or mark == "blank")
    return replace(marker(body, nominal_px, _colour(colour_name), emblem), faithful=known)


def _shape(name: str, highlight: str | None, form: str | None) -> StockIcon:
    nominal_px = {None: 64, "_maps": 32, "-lv": 16}[form]
    if name == "shaded_dot":
        return marker(name, nominal_px, WHITE)
    return _named_pictogram(name, nominal_px, _colour("red") if highlight else None) or _generic_disc(nominal_px)


def _palette_cell(palette: str, cell: str) -> StockIcon:
    # Rows alternate: each odd row repeats the subjects of the row above it.
    row, column = divmod(int(cell), _PALETTE_COLUMNS)
    subject = _names().palettes.get(palette, {}).get(str((row - row % 2) * _PALETTE_COLUMNS + column))
    if subject is None:
        return _generic_disc(32)
    if _LETTER_OR_NUMBER.fullmatch(subject):
        return marker("disc", 32, WHITE, subject)
    return pictogram(subject, 32)


def _built_in(path: str, cell_px: tuple[float, float]) -> StockIcon:
    match = re.fullmatch(r"/palette-([0-9])\.png", path)
    if not match or not all(0 <= offset < _PALETTE_COLUMNS * _PALETTE_CELL_PX for offset in cell_px):
        return _generic_disc(32)
    column, row_from_bottom = (int(offset // _PALETTE_CELL_PX) for offset in cell_px)
    return _palette_cell(match[1], str(_PALETTE_COLUMNS * (_PALETTE_COLUMNS - 1 - row_from_bottom) + column))


def _maps_icon(name: str) -> StockIcon:
    colour_name, _, form = name.partition("-")
    if colour_name not in _names().colours:
        return _named_pictogram(name, 32) or _generic_disc(32)
    if form == "pushpin":
        return _pushpin(colour_name, 32)
    return replace(
        marker("drop", 32, _colour(colour_name), "mark-circle" if form else ""), faithful=form in ("", "dot")
    )


def _maps_marker(colour_name: str | None, letter: str | None) -> StockIcon:
    return marker("drop", 32, _colour(colour_name or "red"), letter or "mark-circle")


def _track(direction: str) -> StockIcon:
    if direction == "none":
        return pictogram("track-none", 64)
    return pictogram("track", 64, heading_deg=int(direction) * 360 / 16)


def _my_maps(name: str) -> StockIcon:
    """Names are a colour and a shape (`wht-star-blank`), or a category and a subject (`trans-taxi`)."""
    first, *rest = words = name.split("-")
    if first in _names().colours and rest:
        if rest[0] in _MY_MAPS_SHAPES:
            return pictogram(_MY_MAPS_SHAPES[rest[0]], 32, _colour(first))
        if rest[0] in ("blank", "blank_maps"):
            return marker("drop", 32, _colour(first))
        return _maps_icon(name)
    subjects = (_named_pictogram(word, 32) for word in ("_".join(rest), *words))
    return next(filter(None, subjects), None) or _generic_disc(32)


def _earth_web(query: dict[str, list[str]]) -> StockIcon:
    """Google Earth web names its icons by number; 2000 is the plain pin."""
    colour, number, scale = (query.get(key, [""])[0] for key in ("color", "id", "scale"))
    colour = f"#{colour}" if re.fullmatch(r"[0-9a-f]{6}", colour) else _colour("red")
    nominal_px = 32 * int(scale) if re.fullmatch(r"[1-8]", scale) else 32
    return replace(marker("drop", nominal_px, colour, "mark-circle"), faithful=number == "2000")


_FAMILIES: tuple[tuple[str, Callable[..., StockIcon]], ...] = (
    (r"/mapfiles/kml/pushpin/([\w-]+?)(?:-pushpin)?", _pushpin),
    (r"/mapfiles/kml/paddle/([\w-]+)_maps", lambda name: replace(_paddle(name, None), nominal_px=32)),
    (r"/mapfiles/kml/paddle/([\w-]+?)(-lv)?", _paddle),
    (r"/mapfiles/kml/shapes/([\w-]+?)(_highlight)?(_maps|-lv)?", _shape),
    (r"/mapfiles/kml/pal([2-5])/icon([0-9]{1,2})l?", _palette_cell),
    (r"/mapfiles/ms/m?icons/([\w-]+)", _maps_icon),
    (r"/mapfiles/marker(?:_(black|brown|green|grey|orange|purple|white|yellow))?([a-z])?", _maps_marker),
    (r"/mapfiles/marker[\w-]+", lambda: _generic(_maps_marker(None, None))),
    (r"/images/kml-icons/track-directional/track-(none|[0-9]|1[0-5])", _track),
    (r"/mapspro/images/stock/[0-9]+-([\w-]+)", _my_maps),
)
