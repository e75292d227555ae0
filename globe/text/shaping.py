"""Turns a line of text into positioned glyphs."""

import unicodedata
from functools import lru_cache
from typing import NamedTuple

import uharfbuzz as hb

from globe.text.direction import embedding_levels, visual_order
from globe.text.fonts import Font, font_for, main_font


class Glyph(NamedTuple):
    font: Font
    number: int
    x_em: float
    y_em: float


class ShapedLine(NamedTuple):
    glyphs: tuple[Glyph, ...]  # From left to right.
    width_em: float


class _Run(NamedTuple):
    font: Font
    level: int
    text: str


@lru_cache(maxsize=8192)
def shape(text: str) -> ShapedLine:
    runs = [_Run(main_font(), 0, text)] if text.isascii() else _runs(text)
    glyphs, pen_em = [], 0.0
    for run in (runs[index] for index in visual_order([run.level for run in runs]) if runs[index].text):
        buffer = hb.Buffer()
        buffer.add_str(run.text)
        buffer.direction = "rtl" if run.level % 2 else "ltr"
        buffer.guess_segment_properties()
        hb.shape(run.font.harfbuzz, buffer)
        em = run.font.units_per_em
        for info, position in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
            glyphs.append(Glyph(run.font, info.codepoint, pen_em + position.x_offset / em, position.y_offset / em))
            pen_em += position.x_advance / em
    return ShapedLine(tuple(glyphs), pen_em)


def _runs(text: str) -> list[_Run]:
    """Stretches of one font and one direction, in logical order."""
    runs: list[_Run] = []
    for character, level in zip(text, embedding_levels(text), strict=True):
        category = unicodedata.category(character)
        # Marks, joiners and spaces stay with their word's font, or the word would not shape.
        if runs and (category == "Cf" or (category[0] in "MZ" and runs[-1].font.has(character))):
            font: Font | None = runs[-1].font
        else:
            font = font_for(character)
        if font is None and category[0] != "L":
            continue  # A box for a missing letter tells the reader something; one for an emoji does not.
        font = font or main_font()
        if runs and runs[-1][:2] == (font, level):
            runs[-1] = _Run(font, level, runs[-1].text + character)
        else:
            runs.append(_Run(font, level, character))
    return runs
