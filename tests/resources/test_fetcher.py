import os

import pytest

import globe
from globe.model.address import Address
from globe.resources.fetcher import Fetcher
from globe.resources.limits import FetchError
from tests.formats.samples import BOTH, TWO, kml, places, zipped


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Beside it.png").write_text("beside")
    (tmp_path / "a.kmz").write_bytes(zipped({"doc.kml": kml(TWO), "files/a.png": "packed"}))
    (tmp_path / "other.kmz").write_bytes(zipped({"b.png": "other"}))
    return tmp_path


@pytest.mark.parametrize(
    "href, content",
    [
        ("files\\a.png", b"packed"),
        ("../Beside it.png", b"beside"),
        ("beside%20IT.png", b"beside"),
        ("../other.kmz/b.png", b"other"),
        ("data:image/png;base64,aGk", b"hi"),
        ("data:,a%20b", b"a b"),
    ],
)
def test_references_from_a_kmz(folder, href, content):
    root = globe.read(folder / "a.kmz").address
    assert Fetcher().read(root.resolve(href), root) == content


@pytest.mark.parametrize(
    "href, cause",
    [("gone.png", "no such file"), ("a.kmz/gone", "in the archive"), (".", "a folder"), ("made-up:a", "not supported")],
)
def test_local_failures(folder, href, cause):
    with pytest.raises(FetchError, match=cause):
        Fetcher().read(Address(str(folder / "a.kml")).resolve(href))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_document_may_not_name_a_pipe(folder):
    os.mkfifo(folder / "pipe")
    with pytest.raises(FetchError, match="not an ordinary file"):
        Fetcher().read(Address(str(folder / "pipe")), Address(str(folder / "a.kml")))


def test_a_document_may_not_name_a_share(folder):
    with pytest.raises(FetchError, match="shared folder"):
        Fetcher().read(Address(f"/{folder}/a.kmz"), Address(str(folder / "a.kml")))


def test_references_count_from_where_a_redirect_led(server):
    server.redirects["/old"] = f"{server.url}/new/a.kmz"
    server.pages |= {"/new/a.kmz": zipped({"doc.kml": kml(TWO), "a.png": "packed"}), "/new/b.png": "beside"}
    document, fetcher = globe.read(f"{server.url}/old"), Fetcher()
    assert places(document) == BOTH
    found = [fetcher.read(document.address.resolve(href), document.address) for href in ("a.png", "b.png")]
    assert found == [b"packed", b"beside"]


@pytest.mark.parametrize(
    "path, cause", [("/gone", "HTTP 404"), ("/loop", "too many redirects"), ("/in", "not a valid")]
)
def test_web_failures(server, folder, path, cause):
    server.redirects |= {"/loop": f"{server.url}/loop", "/in": (folder / "a.kmz").as_uri()}
    with pytest.raises(globe.GlobeError, match=f"^{server.url}{path}: {cause}"):
        globe.read(server.url + path)


def test_a_download_stops_at_the_limit(server, monkeypatch):
    monkeypatch.setattr("globe.resources.limits.LARGEST_SOURCE_BYTES", 10)
    server.pages["/a"] = "x" * 11
    with pytest.raises(FetchError, match="larger than"):
        Fetcher().read(Address(f"{server.url}/a"))


@pytest.mark.parametrize("argument, variable", [(True, "0"), (False, "1")])
def test_offline_sends_nothing(server, monkeypatch, argument, variable):
    monkeypatch.setenv("GLOBE_OFFLINE", variable)
    with pytest.raises(globe.GlobeError, match="offline"):
        globe.read(f"{server.url}/a.kml", offline=argument)
    assert server.requests == []


@pytest.mark.parametrize("member", [None, "doc.kml"])
@pytest.mark.parametrize(
    "href", ["file://{}/Beside it.png", "FILE:{}/a.kmz/doc.kml", "{}/a.kmz", "../../../..{}/a.kmz"]
)
def test_a_document_from_the_web_cannot_read_local_files(server, folder, href, member):
    remote = Address(f"{server.url}/a.kmz", member)
    with pytest.raises(FetchError, match=r"may not read local files|HTTP 404"):
        Fetcher().read(remote.resolve(href.format(folder)), remote)
