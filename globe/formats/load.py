"""From an address to a document. The format is told from the content, never from the name."""

import gc
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from globe.errors import GlobeError
from globe.formats.encoding import to_utf8
from globe.formats.kml.reader import is_kml, read_kml
from globe.formats.reading import FormatError, Progress, ignore_progress
from globe.formats.xml_text import root_name, skip_preamble
from globe.model.address import Address
from globe.model.document import Document
from globe.model.problems import Problems, printable
from globe.resources.archive import Archive, is_archive
from globe.resources.fetcher import Fetcher
from globe.resources.limits import LARGEST_SOURCE_BYTES, FetchError, too_large

_HEAD_BYTES = 2**16
_DEEPEST_PACKING = 3
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\x00", b"MM\x00*")


def load(
    address: Address,
    fetcher: Fetcher,
    label: str | None = None,
    referrer: Address | None = None,
    progress: Progress = ignore_progress,
) -> Document:
    """Raises `GlobeError`. `label` names the source in messages."""
    label = printable(label or str(address))
    problems = Problems()
    try:
        data, address = fetcher.fetch(address, referrer)
        data, root_address = _unpack(data, address, fetcher, problems)
        format_name = "kml" if root_address == address else "kmz"
        if data.startswith(_PICTURES):
            raise FormatError("this is a picture, not a KML or KMZ file")
        data = to_utf8(data, problems)
        if not data or data.isspace():
            raise FormatError("the file is empty")
        if not is_kml(data) and not is_kml(data := skip_preamble(data, "kml", problems)):
            raise FormatError(_describe_other(data))
        with _collector_paused():
            table, found = read_kml(data, problems, progress)
    except (FetchError, FormatError) as error:
        raise GlobeError(f"{label}: {printable(str(error))}") from error
    return Document(table, format_name, root_address, label, found)


def _unpack(data: bytes, address: Address, fetcher: Fetcher, problems: Problems) -> tuple[bytes, Address]:
    for _ in range(_DEEPEST_PACKING):
        if data.startswith(b"\x1f\x8b"):
            data = _gunzip(data)
        elif is_archive(data):
            archive = Archive(data)
            if archive.was_salvaged:
                problems.add(None, "the ZIP archive is damaged or cut short; read what is left of it")
            address = Address(str(address), _root_member(archive))
            fetcher.keep_archive(address.location, archive)
            data = archive.read(address.member or "")
    return data, address


def _gunzip(data: bytes) -> bytes:
    try:
        unpacked = zlib.decompressobj(wbits=31).decompress(data, LARGEST_SOURCE_BYTES + 1)
    except zlib.error as error:
        raise FormatError("the gzip file is damaged") from error
    if len(unpacked) > LARGEST_SOURCE_BYTES:
        raise too_large()
    return unpacked


def _root_member(archive: Archive) -> str:
    """The first KML of those nearest the top, as Google Earth chooses; failing that, whatever else holds KML."""
    names = sorted(archive.names, key=lambda name: (archive.is_empty(name), name.count("/")))
    for suffix in (".kml", ".kmz"):
        if name := next((name for name in names if name.lower().endswith(suffix)), None):
            return name
    for name in names[:100]:
        head = archive.read(name, _HEAD_BYTES)
        if not head.startswith(_PICTURES) and root_name(to_utf8(head, Problems())).lower() == "kml":
            return name
    if archive.was_salvaged:
        raise FormatError("the ZIP archive is damaged or cut short, and what is left holds no KML file")
    raise FormatError("the archive holds no KML file")


def _describe_other(utf8: bytes) -> str:
    root = root_name(utf8) if utf8.lstrip().startswith(b"<") else None
    if root and root.lower() in ("html", "head", "body"):
        return "this is a web page, not a KML or KMZ file"
    return f"not a KML file: its first element is <{root[:40]}>" if root else "not a KML or KMZ file"


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so collecting meanwhile only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
