import pytest

from globe.model.address import Address

FILE, PAGE = Address("/maps/a.kml"), Address("http://example.com/maps/a.kml?v=1")
MEMBER = Address("/maps/a.kmz", "files/b.kml")


@pytest.mark.parametrize(
    "base, href, target",
    [
        (FILE, " icons\\a.png\n", Address("/maps/icons/a.png")),
        (FILE, "../a.png", Address("/a.png")),
        (FILE, "file:///other/a.png", Address("/other/a.png")),
        (FILE, "file:///C:/a.png", Address("C:/a.png")),
        (FILE, "https://example.com/a.png", Address("https://example.com/a.png")),
        (PAGE, "a.png", Address("http://example.com/maps/a.png")),
        (PAGE, "/a.png", Address("http://example.com/a.png")),
        (MEMBER, "./a.png", Address("/maps/a.kmz", "files/a.png")),
        (MEMBER, "..\\a.png", Address("/maps/a.kmz", "a.png")),
        (MEMBER, "../../a.png", Address("/maps/a.png")),
        (Address("http://example.com/maps/a.kmz", "doc.kml"), "../a.png", Address("http://example.com/maps/a.png")),
    ],
)
def test_resolve(base, href, target):
    assert base.resolve(href) == target


@pytest.mark.parametrize(
    "typed, scheme, file_name",
    [
        ("trip: day 1.kml", "", "trip: day 1.kml"),
        ("file://localhost/maps/a.kml", "", "a.kml"),
        ("HTTPS://example.com/a.kml?path=b/c", "https", "a.kml"),
    ],
)
def test_what_a_user_types(typed, scheme, file_name):
    assert (Address.of(typed).scheme, Address.of(typed).file_name) == (scheme, file_name)
