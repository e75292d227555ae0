"""Composes icons from the drawings in `assets/icons`."""

from __future__ import annotations

import io
from dataclasses import dataclass
from functools import cache
from string import Template
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from globe.paths import data_path

if TYPE_CHECKING:
    from PIL.Image import Image

WHITE = "#ffffff"
_INK = "#1a1d24"
_SIDE = 64
_OUTLINE_WIDTH = 2.4


@dataclass(frozen=True)
class StockIcon:
    """A square vector picture, and where it touches the map."""

    svg: str
    """A whole SVG document with the viewBox 0 0 64 64."""
    hot_spot: tuple[float, float]
    """The default anchor, in fractions from the bottom left."""
    nominal_px: int
    """The side of Google's original image, which hotSpots in pixel units refer to."""
    faithful: bool
    """False for a generic stand-in, used where we do not know Google's picture."""

    def render(self, side_px: int) -> Image:
        """The picture as RGBA with straight alpha."""
        import resvg_py
        from PIL.Image import open as open_image

        if side_px < 1:
            raise ValueError(f"An icon needs a side of at least one pixel, not {side_px}")
        fonts = [str(data_path("assets", "fonts", "NotoSans-Bold.ttf"))] if "<text" in self.svg else None
        png = resvg_py.svg_to_bytes(self.svg, width=side_px, height=side_px, skip_system_fonts=True, font_files=fonts)
        return open_image(io.BytesIO(png)).convert("RGBA")


def has_pictogram(name: str) -> bool:
    return name in _sheet("pictograms.svg")


def pictogram(name: str, nominal_px: int, colour: str | None = None, heading_deg: float = 0) -> StockIcon:
    """A flat figure with a dark outline, in its own colour unless `colour` is given."""
    figure = _sheet("pictograms.svg")[name]
    outline = "".join(_outline(part) for part in figure if "ink" not in part.get("class", ""))
    body = _painted(figure, colour or figure.get("color", WHITE), _INK)
    return _icon(f'<g transform="rotate({heading_deg} 32 32)">{outline}{body}</g>', figure, nominal_px)


def marker(name: str, nominal_px: int, colour: str, emblem: str = "") -> StockIcon:
    """A shaded body such as a pushpin or paddle. `emblem` is a pictogram's name, a letter or a number."""
    body = _sheet("markers.svg")[name]
    content = Template("".join(map(_markup, body))).substitute(_tones(colour), ink=_INK)
    if emblem:
        x, y, side = map(float, body.attrib["data-emblem"].split())
        placement = f"translate({x - side / 2} {y - side / 2}) scale({side / _SIDE})"
        content += f'<g transform="{placement}">{_emblem(emblem, colour)}</g>'
    return _icon(content, body, nominal_px)


@cache
def _sheet(file_name: str) -> dict[str, Element]:
    root = ElementTree.parse(data_path("assets", "icons", file_name)).getroot()
    for element in root.iter():
        # Otherwise every part would be written back with a namespace prefix.
        element.tag = element.tag.rpartition("}")[2]
    return {group.attrib["id"]: group for group in root}


def _icon(content: str, drawing: Element, nominal_px: int) -> StockIcon:
    x_px, y_px = map(float, drawing.get("data-hot-spot", "32 32").split())
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64" stroke-linejoin="round" stroke-linecap="round" '
        f'font-family="Noto Sans" font-weight="bold" text-anchor="middle">{content}</svg>'
    )
    return StockIcon(svg, (x_px / _SIDE, y_px / _SIDE), nominal_px, faithful=True)


def _markup(part: Element, overrides: dict[str, str] | None = None) -> str:
    copy = Element(part.tag, part.attrib | (overrides or {}))
    copy.text = part.text
    copy.extend(part)
    return ElementTree.tostring(copy, encoding="unicode")


def _outline(part: Element) -> str:
    width = float(part.get("stroke-width", 0)) + 2 * _OUTLINE_WIDTH
    fill = "none" if "line" in part.get("class", "") else _INK
    return _markup(part, {"fill": fill, "stroke": _INK, "stroke-width": f"{width:g}"})


def _painted(figure: Element, body_colour: str, detail_colour: str) -> str:
    parts = []
    for part in figure:
        classes = part.get("class", "").split()
        paint = detail_colour if "ink" in classes else part.get("color", body_colour)
        parts.append(_markup(part, {"fill": "none", "stroke": paint} if "line" in classes else {"fill": paint}))
    return "".join(parts)


def _emblem(emblem: str, background: str) -> str:
    paint = _INK if max(_channels(background)) > 0.4 else WHITE
    if has_pictogram(emblem):
        return _painted(_sheet("pictograms.svg")[emblem], paint, background)
    size = 58 if len(emblem) == 1 else 48
    # Capitals and digits stand 0.714 em tall in this font.
    return f'<text x="32" y="{32 + size * 0.357:.1f}" font-size="{size}" fill="{paint}">{emblem.upper()}</text>'


def _channels(colour: str) -> list[float]:
    return [byte / 255 for byte in bytes.fromhex(colour[1:])]


def _tones(colour: str) -> dict[str, str]:
    channels = _channels(colour)
    tones = {
        "base": channels,
        "light": [0.55 + 0.45 * value for value in channels],
        # The power deepens the hue, so that yellow darkens to amber rather than olive.
        "shade": [0.76 * value**1.9 for value in channels],
        "edge": [0.04 + 0.13 * value**2 for value in channels],
    }
    return {name: "#" + bytes(round(255 * value) for value in tone).hex() for name, tone in tones.items()}
