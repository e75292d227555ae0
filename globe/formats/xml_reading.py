"""Reads XML the fast, strict way, and repairs it only if that fails."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from lxml import etree

from globe.formats.reading import FormatError, Progress
from globe.formats.xml_repair import repair_characters
from globe.formats.xml_structure import Vocabulary, repair_structure
from globe.model.problems import Problems

Element = etree._Element
Result = TypeVar("Result")

_FEED_BYTES = 2**16
_ROOT = re.compile(rb"<\?.*?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>|<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", re.DOTALL)


def root_name(utf8: bytes) -> str | None:
    """The first element's local name, without parsing."""
    return next((match[1].decode() for match in _ROOT.finditer(utf8, 0, 2**16) if match[1]), None)


def events(utf8: bytes, tags: Sequence[str], progress: Progress) -> Iterator[tuple[str, Element]]:
    """The starts and ends of the named elements. No DTD, file or address is ever loaded."""
    parser = etree.XMLPullParser(
        ("start", "end"),
        tag=tags,
        encoding="utf-8",
        resolve_entities="internal",
        load_dtd=False,
        no_network=True,
        huge_tree=True,  # One line's coordinates can pass the default 10 MB.
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    for start in range(0, len(utf8), _FEED_BYTES):
        progress(start / len(utf8))
        parser.feed(utf8[start : start + _FEED_BYTES])
        yield from parser.read_events()
    parser.close()
    yield from parser.read_events()


def read_leniently(
    utf8: bytes, read: Callable[[bytes, Problems], Result], vocabulary: Vocabulary, problems: Problems
) -> tuple[Result, Problems]:
    """Calls `read` on the text, then on ever more repaired texts, until it raises no syntax error.

    `problems` gathers the repairs; those returned are what `read` found on its last try.
    """
    repairs: list[Callable[[str], str]] = [
        lambda text: repair_characters(text, problems),
        lambda text: repair_structure(text, vocabulary, problems),
    ]
    first_fault: tuple[str, int | None] | None = None
    while True:
        found = Problems()
        try:
            result = read(utf8, found)
        except etree.XMLSyntaxError as error:
            fault = re.sub(r",? line \d+, column \d+.*", "", error.msg, flags=re.DOTALL).strip(), error.lineno
        else:
            if first_fault and not any(problems):
                problems.add(first_fault[1], "mended faulty XML: {}", first_fault[0])
            return result, found
        first_fault = first_fault or fault
        if "Excessive depth" in fault[0]:
            raise FormatError("elements are nested too deeply", fault[1])
        if not repairs:
            raise FormatError(f"the XML is beyond repair: {fault[0]}", fault[1])
        utf8 = repairs.pop(0)(utf8.decode()).encode()
