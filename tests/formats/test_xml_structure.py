import pytest

from globe import GlobeError
from tests.formats.samples import BOTH, TWO, kml, line, places, point, read, warned


@pytest.mark.parametrize(
    "sound, faulty",
    [
        *[(f"</{name}>", "") for name in ("name", "coordinates", "Point", "Placemark")],
        *[("</name>", end) for end in ("<name>", "</nmae>", "</name", "</ name>", "</NAME>", "</name></b>")],
        *[("<Point>", start) for start in ("<Point", "< Point>", "<visibility>1<Point>", "<description>hi<Point>")],
        *[("<Placemark>", f"<Placemark {a}>") for a in ("id=a", 'id="a" id="b"', "id=“a”", 'id="a<b"', "hidden")],
        ("</coordinates></Point>", "</Point></coordinates>"),
        ("<Placemark>", "<Style><LineStyle></LineStyle><Placemark>"),
        ("<Placemark>", "<name>Title<Placemark>"),
    ],
)
def test_a_faulty_tag_costs_nothing(sound, faulty):
    document = read(kml(TWO.replace(sound, faulty, 1)))
    assert (places(document), set(warned(document))) == (BOTH, {3})


def test_placemarks_inside_a_placemark():
    document = read(kml(f"<Placemark><name>Group</name>{TWO}</Placemark>"))
    assert places(document) == [("Group", None), *BOTH]


@pytest.mark.parametrize("wrap", [kml, "<Document>{}</Document>".format, str])
def test_documents_pasted_together(wrap):
    document = read(wrap(point()) + wrap(point("B", "3,4")))
    assert (places(document), len(warned(document, "more follows"))) == (BOTH, 1)


def test_text_after_the_end():
    document = read(kml(TWO) + "\nSent from my phone")
    assert (places(document), warned(document)) == (BOTH, [7])


def test_a_cut_anywhere_keeps_what_came_before_and_invents_nothing():
    text = kml(f"{TWO}\n{line('10.25,20.25 30.25,40.25')}")
    for end in range(text.index("<Placemark><LineString>"), text.index("</kml>")):
        document = read(text[:end])
        assert places(document)[:2] == BOTH and warned(document, "cut off")
        for _, positions in places(document)[2:]:
            assert positions in (None, [[10.25, 20.25]], [[10.25, 20.25], [30.25, 40.25]])


@pytest.mark.parametrize("depth", [900, 3000])
@pytest.mark.parametrize(
    "opening, closing",
    [("<MultiGeometry>", "</MultiGeometry>"), ("<StyleMap><Pair>", "</Pair></StyleMap>"), ("<b>", "</b>")],
)
def test_deep_nesting_costs_one_placemark(opening, closing, depth):
    assert places(read(kml(f"<Placemark>{opening * depth}{closing * depth}</Placemark>{TWO}")))[1:] == BOTH


@pytest.mark.parametrize("closing", ["", "</Folder>"])
def test_folders_nested_too_deeply_keep_their_placemarks(closing):
    document = read(kml(f"<Folder>{point()}" * 400 + closing * 400))
    assert places(document) == [BOTH[0]] * 400 and warned(document, "nested")


def test_absurd_nesting_is_refused():
    with pytest.raises(GlobeError, match="<Folder> is nested more than"):
        read(kml("<Folder>" * 20_000 + "</Folder>" * 20_000))
