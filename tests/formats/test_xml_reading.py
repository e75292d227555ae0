import pytest

from tests.formats.samples import kml, line, point, read, warned


@pytest.mark.parametrize("skipped", [0, 65_529, 70_000])
@pytest.mark.parametrize("repaired", ["", "&", "</b>"])
@pytest.mark.parametrize(
    "body, offset",
    [
        (point(at="x"), 0),
        ("<Placemark>\n\n<name>Nowhere</name>\n</Placemark>", 0),
        ("<Placemark><name>Nowhere\n\n</name></Placemark>", 0),
        ("<Placemark/>\n\n", 0),
        ("<Placemark>\n<Point><coordinates/></Point></Placemark>", 1),
        (line("\n1,2\n3,4\nx,y\n5,6\n\n"), 3),
        (line("\n1,2\n3,400\n5,6\n\n"), 2),
        (point(more="\n<styleUrl>\n#missing\n</styleUrl>"), 1),
    ],
)
def test_warnings_name_the_true_line(body, offset, repaired, skipped):
    document = read(kml(repaired + "\n" * (skipped + 1) + body))
    assert warned(document) == [3] * bool(repaired) + [4 + skipped + offset]
