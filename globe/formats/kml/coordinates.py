"""Parses many <coordinates> texts at once, and mends those that are not written as the specification says."""

import math
import re
from collections.abc import Sequence

import numpy as np

from globe.arrays import Bools, Floats, Ints, group_of_each, offsets_from_counts, ranges
from globe.model.problems import Problems

_COMMA, _SPACE = ord(","), ord(" ")
_PLAIN_BYTES = b"0123456789.,-+eE \t\r\n"
_BLANKS_AT_COMMA = re.compile(r"\s*,\s*")
_DECIMAL_COMMAS = re.compile(r"(-?\d+),(\d{3,}),(-?\d+),(\d{3,})(?:,(-?\d+)(?:,(\d+))?)?")
_HIGHEST_ALTITUDE_M = 1e10


def parse(texts: Sequence[str], lines: Sequence[int], problems: Problems) -> tuple[Ints, Floats]:
    """How many positions each text holds, and all of them as (n, 3). What cannot be read is left out."""
    counts, coordinates = _parse_plain(texts)
    odd = np.flatnonzero(counts < 0)
    if len(odd):
        mended = [_parse_leniently(texts[index], lines[index], problems) for index in odd.tolist()]
        counts[odd] = 0
        starts = offsets_from_counts(counts)[:-1]
        counts[odd] = [len(positions) for positions in mended]
        starts[odd] = len(coordinates) + offsets_from_counts(counts[odd])[:-1]
        extra = np.array([position for positions in mended for position in positions]).reshape(-1, 3)
        coordinates = np.concatenate([coordinates, extra])[ranges(starts, counts)]
    return _within_range(counts, coordinates, lines, problems)


def _parse_plain(texts: Sequence[str]) -> tuple[Ints, Floats]:
    """One array pass over all the bytes. A text that needs a closer look has a count of -1."""
    data = f" {' '.join(texts)} ".encode("ascii", "replace")
    ends = np.cumsum(np.fromiter(map(len, texts), np.int64, len(texts)) + 1)
    characters = np.frombuffer(data, np.uint8)
    is_comma = characters == _COMMA
    is_gap = is_comma | (characters <= _SPACE)
    number_starts = np.flatnonzero(is_gap[:-1] & ~is_gap[1:]) + 1
    first_numbers = np.flatnonzero(~is_comma[number_starts - 1])
    sizes = np.diff(first_numbers, append=len(number_starts))
    tuple_starts = number_starts[first_numbers]
    faults = [np.flatnonzero(is_comma[1:-1] & (is_gap[:-2] | is_gap[2:])) + 1, tuple_starts[(sizes < 2) | (sizes > 3)]]
    if data.translate(None, _PLAIN_BYTES):
        faults.append(np.flatnonzero(~np.isin(characters, np.frombuffer(_PLAIN_BYTES, np.uint8))))
    is_odd = np.zeros(len(texts), bool)
    is_odd[np.searchsorted(ends, np.concatenate(faults))] = True
    if is_odd.any():
        return _parse_plain_without(texts, is_odd)
    try:
        numbers = np.fromstring(data.replace(b",", b" "), sep=" ") if len(number_starts) else np.zeros(0)
    except ValueError:
        numbers = np.zeros(0)
    if len(numbers) != len(number_starts):  # Something like 1.2.3 or 4-5.
        return np.full(len(texts), -1), np.zeros((0, 3))
    coordinates = np.zeros((len(sizes), 3))
    coordinates[np.arange(3) < sizes[:, None]] = numbers
    return np.diff(np.searchsorted(tuple_starts, ends), prepend=0), coordinates


def _parse_plain_without(texts: Sequence[str], is_odd: Bools) -> tuple[Ints, Floats]:
    counts, coordinates = _parse_plain(["" if odd else text for text, odd in zip(texts, is_odd.tolist(), strict=True)])
    counts[is_odd] = -1
    return counts, coordinates


def _parse_leniently(text: str, line: int, problems: Problems) -> list[tuple[float, float, float]]:
    positions, skipped = [], []
    for fields in _split_into_tuples(text, line, problems):
        values = [_number(field) for field in fields[:3]] + [0.0, 0.0]
        if len(fields) < 2 or math.isnan(values[0] + values[1]):
            skipped.append(",".join(fields))
            continue
        if math.isnan(values[2]):
            problems.add(line, 'the altitude "{}" is not a number; read as 0', fields[2])
            values[2] = 0.0
        positions.append((values[0], values[1], values[2]))
    if skipped:
        more = f" and {len(skipped) - 1} more" if len(skipped) > 1 else ""
        problems.add(line, 'left out "{}"{}: a position is longitude,latitude[,altitude] in numbers', skipped[0], more)
    return positions


def _number(text: str) -> float:
    try:
        return math.nan if "_" in text or math.isinf(value := float(text)) else value
    except ValueError:
        return math.nan


def _split_into_tuples(text: str, line: int, problems: Problems) -> list[list[str]]:
    cleaned = re.sub(r"[;°()\u200b\u200e\u200f\ufeff]", " ", text).replace("\u2212", "-").replace("\uff0c", ",").strip()
    cleaned = re.sub(r"(?<=[\s,])-\s+(?=\d)", "-", cleaned)  # A line broken after a minus sign.
    if cleaned != text.strip():
        problems.add(line, "ignored stray characters in the coordinates")
    if "," not in cleaned:
        return _split_without_commas(cleaned, line, problems)
    words = cleaned.split()
    # A comma after every tuple, or for a missing altitude: blanks still divide the tuples.
    if not all("," in word.strip(",") for word in words) or any(word.startswith(",") for word in words):
        words = _join_at_commas(cleaned)
        if words != cleaned.split():
            problems.add(line, "ignored blanks beside the commas in the coordinates")
    if any(word.endswith(",") for word in words):
        problems.add(line, "ignored a comma after a position")
    return [fields for word in words for fields in _split_word(word.rstrip(","), line, problems)]


def _join_at_commas(text: str) -> list[str]:
    rows = [_BLANKS_AT_COMMA.sub(",", row).split() for row in text.splitlines()]
    words = [word for row in rows for word in row]
    return words if all("," in word.strip(",") for word in words) else _BLANKS_AT_COMMA.sub(",", text).split()


def _split_without_commas(text: str, line: int, problems: Problems) -> list[list[str]]:
    rows = [row.split() for row in text.splitlines() if row.strip()]
    if not all(len(row) in (2, 3) for row in rows):
        return [[text]]
    problems.add(line, "read coordinates that are divided by blanks instead of commas")
    return rows


def _split_word(word: str, line: int, problems: Problems) -> list[list[str]]:
    fields = word.split(",")
    if len(fields) <= 3:
        return [fields]
    if match := _DECIMAL_COMMAS.fullmatch(word):
        problems.add(line, 'read "{}" as numbers with decimal commas', word)
        parts = match.groups("0")
        return [[f"{parts[index]}.{parts[index + 1]}" for index in (0, 2, 4)]]
    size = _likely_tuple_size([_number(field) for field in fields])
    if size is None:
        problems.add(line, 'ignored the values after the altitude in "{}"', word)
        return [fields[:3]]
    problems.add(line, "read positions that are divided by commas instead of blanks")
    return [fields[start : start + size] for start in range(0, len(fields), size)]


def _likely_tuple_size(values: list[float]) -> int | None:
    """Of pairs and triples, whichever makes the shorter line."""
    strides = {}
    for size in (3, 2):
        if len(values) % size == 0:
            strides[size] = float(np.abs(np.diff(np.reshape(values, (-1, size))[:, :2], axis=0)).mean())
    likeliest = min(strides, key=strides.__getitem__, default=None)
    # Four values are more often one position and a measure than two positions far apart.
    return None if len(values) == 4 and not strides[2] < 5 else likeliest


def _within_range(counts: Ints, coordinates: Floats, lines: Sequence[int], problems: Problems) -> tuple[Ints, Floats]:
    # Reprojected files overshoot a pole by a rounding error.
    sound = (np.abs(coordinates) <= (720, 90.01, _HIGHEST_ALTITUDE_M)).all(axis=1)
    if sound.all():
        return counts, coordinates
    text_of_position, unsound = group_of_each(counts), np.flatnonzero(~sound)
    texts, firsts = np.unique(text_of_position[unsound], return_index=True)
    for text, (lon, lat, altitude) in zip(texts.tolist(), coordinates[unsound[firsts]].tolist(), strict=True):
        if abs(lon) <= 90 < abs(lat) <= 180:
            hint = "the latitude is beyond 90; KML puts the longitude first"
        elif abs(altitude) > _HIGHEST_ALTITUDE_M:
            hint = "the altitude is out of range"
        else:
            hint = "KML needs degrees of longitude and latitude"
        problems.add(lines[text], f"left out positions such as {{}}: {hint}", f"{lon:.10g},{lat:.10g}")
    return np.bincount(text_of_position[sound], minlength=len(counts)), coordinates[sound]
