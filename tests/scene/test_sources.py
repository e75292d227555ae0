"""Styles and links that lie in other files."""

import io
import zipfile

from PIL import Image

from globe import LookAt
from tests.support import kml
from tests.support.kml import BLUE, GREEN, RED, WHITE

VIEW, FIELD = LookAt(30, 10, 500e3), kml.box(29.5, 9.5, 30.5, 10.5)


def png(rgb):
    Image.new("RGB", (8, 8), rgb).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


def styled(url, geometry, inline=""):
    return f"<Placemark><styleUrl>{url}</styleUrl>{inline}{geometry}</Placemark>"


def test_an_external_style_map_and_its_icon_resolve_against_their_own_file(bare):
    pairs = "<Pair><key>normal</key><styleUrl>#plain</styleUrl></Pair>"
    plain = "<IconStyle><scale>2</scale><Icon><href>dot.png</href></Icon></IconStyle>"
    bare.write("shared/styles.kml", f'<StyleMap id="map">{pairs}</StyleMap><Style id="plain">{plain}</Style>')
    (bare.folder / "shared" / "dot.png").write_bytes(png((255, 255, 0)))
    inline = f"<Style><IconStyle>{kml.colour((0, 255, 255))}</IconStyle></Style>"
    point = f"<Point>{kml.coordinates([(30, 10)])}</Point>"
    body = '<Style id="plain"><IconStyle><scale>9</scale></IconStyle></Style>'
    body += styled("shared/styles.kml#map", point, inline)
    assert bare.draw(VIEW, body).box(GREEN) == (208, 148, 272, 212)


def test_remote_styles_are_fetched_once_and_a_dead_one_leaves_the_default(bare, server, caplog):
    server.pages["/s.kml"] = kml.document(f'<Style id="a"><PolyStyle>{kml.colour(BLUE)}</PolyStyle></Style>')
    body = styled(f"{server.url}/s.kml#a", kml.shape(FIELD)) + styled(f"{server.url}/s.kml#b", "")
    picture = bare.draw(VIEW, body + styled(f"{server.url}/gone.kml#a", kml.shape(kml.box(31, 9, 32, 11))))
    assert (picture.at(30, 10), picture.at(31.5, 10)) == (BLUE, WHITE)
    assert sorted(server.requests) == ["/gone.kml", "/s.kml"] and "404" in caplog.text


def test_a_link_inside_an_archive_is_followed_and_its_features_can_be_picked(bare):
    with zipfile.ZipFile(bare.folder / "trip.kmz", "w") as archive:
        archive.writestr("doc.kml", kml.document(kml.link("more\\springs.kml")))
        archive.writestr("more/springs.kml", kml.document(kml.pin((30, 10), WHITE, name="Spring", href="../dot.png")))
        archive.writestr("dot.png", png(GREEN))
    assert bare.draw(VIEW, kml.link("trip.kmz")).at(30, 10) == GREEN
    assert bare.viewer.pick(240, 180).name == "Spring"


def test_a_hidden_link_is_not_fetched_and_a_loop_ends(bare, server, caplog):
    server.pages["/loop.kml"] = kml.document(kml.link("loop.kml") + kml.polygon(FIELD, RED))
    body = kml.link(f"{server.url}/loop.kml") + kml.link(f"{server.url}/big.kml", "<visibility>0</visibility>")
    assert bare.draw(VIEW, body).at(30, 10) == RED
    assert server.requests == ["/loop.kml"] and "circle" in caplog.text


def test_a_remote_document_reaches_no_local_link_style_or_icon(bare, server, caplog):
    private = bare.write(
        "private.kml", f'<Style id="a"><PolyStyle>{kml.colour(RED)}</PolyStyle></Style>{kml.polygon(FIELD, RED)}'
    )
    (bare.folder / "private.png").write_bytes(png(RED))
    body = kml.link(private.as_uri()) + styled(f"{private.as_uri()}#a", kml.shape(FIELD))
    server.pages["/a.kml"] = kml.document(body + kml.pin((31, 10), WHITE, href=(bare.folder / "private.png").as_uri()))
    assert not bare.draw(VIEW, kml.link(f"{server.url}/a.kml")).shows(RED)
    assert caplog.text.count("may not read local files") == 3


def test_a_stalled_server_costs_only_its_own_content(bare, server, caplog):
    server.stalled = {"/slow.kml", "/slow.png", "/styles.kml"}
    body = kml.link(f"{server.url}/slow.kml") + kml.pin((31, 10), GREEN, icon="", href=f"{server.url}/slow.png")
    body += styled(f"{server.url}/styles.kml#a", kml.shape(kml.box(28, 9, 29, 11)))
    picture = bare.draw(VIEW, body + kml.polygon(FIELD, RED), timeout=0.2)
    assert (picture.at(30, 10), picture.at(28.5, 10)) == (RED, WHITE) and picture.shows(GREEN)
    assert all(name[1:] in caplog.text for name in server.stalled)
