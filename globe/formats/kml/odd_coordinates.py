"""Mends a <coordinates> text that is not written as the specification says."""

import math
import re
from collections.abc import Callable

import numpy as np

from globe.model.problems import Problems

_Warn = Callable[..., None]

_STRAY_CHARACTERS = re.compile(r"[;()\[\]\u200b\u200e\u200f\ufeff]|\\[nrt]|°(?![\dNSEW])")
_LOOK_ALIKES = str.maketrans("\u2212\u2013\uff0c", "--,")
_BROKEN_MINUS = re.compile(r"(?<=[\s,])-\s++(?=\d)")
_DECIMAL_COMMAS = re.compile(r"(-?\d++),(\d++),(-?\d++),(\d++)(?:,(-?\d++)(?:,(\d++))?)?")
_ALTITUDE_AND_LONGITUDE = re.compile(r"(-?[\d.]++(?=-)|0(?=\d))(-?[\d.]++)")
_WITH_UNIT = re.compile(r"([\d.]++)°?([NSEW])|(-?[\d.]++)m")
_NEAR_DEG = 5


def parse_leniently(text: str, line: int, problems: Problems) -> list[tuple[float, float, float]]:
    """`line` is where the text starts."""

    def line_with(word: str) -> int:
        start = text.find(word)
        return line + text.count("\n", 0, start if start >= 0 else len(text) - len(text.lstrip()))

    reported = set()

    def warn(template: str, *values: str, at: str = "") -> None:
        if template not in reported:  # A fault in one position is mostly in them all.
            reported.add(template)
            problems.add(line_with(at or (values[0] if values else "\0")), template, *values)

    positions, skipped = [], []
    for fields in _split_into_tuples(text, warn):
        values = [_number(field) for field in fields[:3]] + [0.0, 0.0]
        if math.isnan(sum(values)) and len(fields) > 1:
            values = _without_units(fields, values, warn)
        if len(fields) < 2 or math.isnan(values[0] + values[1]):
            skipped.append(",".join(fields))
            continue
        if math.isnan(values[2]):
            warn('the altitude "{}" is not a number; read as 0', fields[2], at=",".join(fields))
            values[2] = 0.0
        positions.append((values[0], values[1], values[2]))
    if skipped:
        more = '"{}" and {} more' if len(skipped) > 1 else '"{}"'
        warn(
            f"left out {more}: a position is longitude,latitude[,altitude] in numbers",
            skipped[0],
            str(len(skipped) - 1),
        )
    return positions


def _number(text: str) -> float:
    try:
        return math.nan if "_" in text or math.isinf(value := float(text)) else value
    except ValueError:
        return math.nan


def _without_units(fields: list[str], values: list[float], warn: _Warn) -> list[float]:
    """Reads 7.4E,46.1N,500m. The letters say which is which, so their order does not matter."""
    mended, axes = [0.0, 0.0, 0.0], []
    for index, field in enumerate(fields[:3]):
        match = _WITH_UNIT.fullmatch(field)
        axes.append(index if not match else 2 if match[3] else int(match[2] in "NS"))
        value = _number(match[1] or match[3]) if match else values[index]
        mended[axes[-1]] = -value if match and match[2] in ("S", "W") else value
    if math.isnan(sum(mended)) or sorted(axes) != list(range(len(axes))):
        return values
    warn('read the compass letters or units in "{}"', ",".join(fields))
    return mended


def _split_into_tuples(text: str, warn: _Warn) -> list[list[str]]:
    cleaned = text.translate(_LOOK_ALIKES)
    if "," not in cleaned:
        cleaned = cleaned.replace(";", ",")
    cleaned = _BROKEN_MINUS.sub("-", _STRAY_CHARACTERS.sub(" ", cleaned)).strip()
    if cleaned != text.strip():
        warn("mended stray characters in the coordinates")
    if "," not in cleaned:
        return _split_without_commas(cleaned, warn)
    groups = [group.split() for group in cleaned.rstrip(",").split(",")]
    if all(len(group) in (2, 3) for group in groups):
        warn("read coordinates that have blanks for commas and commas for blanks, as in WKT")
        return groups
    words = cleaned.split()
    # A comma after every tuple, or for a missing altitude: blanks still divide the tuples.
    if not all("," in word.strip(",") for word in words) or any(word.startswith(",") for word in words):
        words = _join_at_commas(cleaned)
        if words != cleaned.split():
            warn("ignored blanks beside the commas in the coordinates")
    if ending := next((word for word in words if word.endswith(",")), None):
        warn("ignored a comma after a position", at=ending)
    return [fields for word in words for fields in _split_word(word.rstrip(","), warn)]


def _join_at_commas(text: str) -> list[str]:
    def words_of(text: str) -> list[str]:
        return ",".join(map(str.strip, text.split(","))).split()

    words = [word for row in text.splitlines() for word in words_of(row)]
    return words if all("," in word.strip(",") for word in words) else words_of(text)


def _split_without_commas(text: str, warn: _Warn) -> list[list[str]]:
    rows = [row.split() for row in text.splitlines() if row.strip()]
    if not all(len(row) in (2, 3) for row in rows):
        words = text.split()
        size = _likely_tuple_size(words)[0] if len(words) > 3 else 0
        if not size:
            return [[text]]
        rows = _cut(words, size)
    warn("read coordinates that are divided by blanks instead of commas")
    return rows


def _split_word(word: str, warn: _Warn) -> list[list[str]]:
    fields = word.split(",")
    if len(fields) <= 3:
        return [fields]
    size, stride_deg = _likely_tuple_size(fields)
    match = _DECIMAL_COMMAS.fullmatch(word)
    # Whole numbers that are not neighbouring positions, and have no 0 where an altitude would stand.
    if match and ((stride_deg >= _NEAR_DEG and match[3] != "0") or min(len(match[2]), len(match[4])) >= 3):
        warn('read "{}" as numbers with decimal commas', word)
        parts = match.groups("0")
        return [[f"{parts[index]}.{parts[index + 1]}" for index in (0, 2, 4)]]
    joints = [_ALTITUDE_AND_LONGITUDE.fullmatch(field) for field in fields[2:-1:2]]
    if len(fields) % 2 and all(joints):
        warn('read "{}" as positions with no blank between them', word)
        fields[2:-1:2] = [",".join(joint.groups()) for joint in joints if joint]
        return _cut(",".join(fields).split(","), 3)
    # Four values are more often one position and a measure than two positions far apart.
    if not size or (len(fields) == 4 and stride_deg >= _NEAR_DEG):
        warn('ignored the values after the altitude in "{}"', word)
        return [fields[:3]]
    warn("read positions that are divided by commas instead of blanks", at=word)
    return _cut(fields, size)


def _cut(fields: list[str], size: int) -> list[list[str]]:
    return [fields[start : start + size] for start in range(0, len(fields), size)]


def _likely_tuple_size(fields: list[str]) -> tuple[int, float]:
    """Of pairs and triples, whichever makes the shorter line, and its mean step. The size is 0 if neither fits."""
    values = np.clip([_number(field) for field in fields], -1e9, 1e9)
    choices = [(0, math.inf)]
    for size in (3, 2):
        if len(values) % size == 0:
            steps = np.abs(np.diff(values.reshape(-1, size)[:, :2], axis=0))
            choices.append((size, float(np.nan_to_num(steps, nan=180).mean())))
    return min(choices, key=lambda choice: choice[1])
