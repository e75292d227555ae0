import io
import zipfile

import pytest

from globe.resources.archive import Archive
from globe.resources.limits import FetchError
from tests.formats.samples import zipped


@pytest.mark.parametrize(
    "stored, asked",
    [
        ("files\\a.png", "files/a.png"),
        ("./Files/A.PNG", "files/a.png"),
        ("my icon.png", "my%20icon.png"),
        ("100%25.png", "100%25.png"),
        ("cafe\u0301.png", "caf\xe9.png"),
    ],
)
def test_members_are_found_as_people_name_them(stored, asked):
    assert Archive(zipped({"other": "no", stored: "yes"})).read(asked) == b"yes"


@pytest.mark.parametrize("name, codec", [("é.png", "utf-8"), ("ø.png", "cp850"), ("дом", "cp866"), ("图标", "gbk")])
def test_names_in_an_unstated_encoding(name, codec):
    raw = name.encode(codec)
    assert Archive(zipped({"@" * len(raw): "yes"}).replace(b"@" * len(raw), raw)).read(name) == b"yes"


@pytest.mark.parametrize("offset, value, cause", [(8, 1, "password"), (10, 9, "compression method")])
def test_members_that_cannot_be_unpacked(offset, value, cause):
    content = bytearray(zipped({"a": "x"}))
    content[content.index(b"PK\x01\x02") + offset] = value
    with pytest.raises(FetchError, match=cause):
        Archive(bytes(content)).read("a")


class Pipe(io.BytesIO):
    """Makes `zipfile` write each size after its member, as servers do."""

    def seek(self, *_):
        raise OSError


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize("stream", [io.BytesIO, Pipe])
def test_an_archive_without_its_directory(stream, method):
    content = stream()
    with zipfile.ZipFile(content, "w", method) as archive:
        archive.writestr("a", "first")
        archive.writestr("é", "second")
    salvaged = Archive(content.getvalue().partition(b"PK\x01\x02")[0])
    assert {name: salvaged.read(name) for name in salvaged.names} == {"a": b"first", "é": b"second"}


@pytest.mark.parametrize("end", [None, -30])
def test_the_size_limit(end, monkeypatch):
    for module in ("archive", "limits"):
        monkeypatch.setattr(f"globe.resources.{module}.LARGEST_SOURCE_BYTES", 1000)
    with pytest.raises(FetchError, match="larger than"):
        Archive(zipped({"a": "x" * 1001})[:end]).read("a")
