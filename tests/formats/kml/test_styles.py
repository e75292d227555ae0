import pytest

from globe.model.style import HotSpot, IconImage, Style, resolve
from tests.formats.samples import kml, point, read, warned


def style_of(document, highlight=False):
    """Of the last feature."""

    def lookup(url):
        selector = document.table.own_style(url)
        return selector and (selector, lookup)

    return resolve(document.table.style_uses[document.table.style[-1]], lookup, highlight)


def wide(width, attributes=""):
    return f"<Style {attributes}><LineStyle><width>{width}</width></LineStyle></Style>"


def pair(key, content):
    return f"<Pair><key>{key}</key>{content}</Pair>"


def using(url, more=""):
    return point(more=f"{more}<styleUrl>{url}</styleUrl>")


@pytest.mark.parametrize(
    "text, rgba, is_repaired",
    [
        ("7f0080FF", (255, 128, 0, 127), False),
        (" ff0000ff\n", (255, 0, 0, 255), False),
        ("", None, False),
        ("#FF0080FF", (255, 128, 0, 255), True),
        ("0xff0080ff", (255, 128, 0, 255), True),
        ("0080ff", (255, 128, 0, 255), True),
        ("#0080ff", (0, 128, 255, 255), True),
        ("f0080ff", (255, 128, 0, 15), True),
        ("red", (255, 0, 0, 255), True),
        ("shiny", None, True),
    ],
)
def test_colours(text, rgba, is_repaired):
    document = read(kml(point(more=f"<Style><LineStyle><color>{text}</color></LineStyle></Style>")))
    assert (style_of(document).line_colour, bool(document.problems)) == (rgba, is_repaired)


def test_the_inline_style_merges_over_the_shared_one_field_by_field():
    shared = """<Style id="s"><IconStyle><scale>2</scale><heading>10</heading><colorMode>random</colorMode>
        <Icon><href>a.png</href></Icon><hotSpot x="20" y="2" xunits="pixels" yunits="insetPixels"/></IconStyle>
        <PolyStyle><fill>1</fill></PolyStyle></Style>"""
    inline = "<Style><IconStyle><heading>0</heading></IconStyle><PolyStyle><fill>0</fill></PolyStyle></Style>"
    assert style_of(read(kml(shared + using("#s", inline)))) == Style(
        icon=IconImage("a.png"),
        icon_random=True,
        icon_scale=2,
        icon_heading_deg=0,
        icon_hot_spot=HotSpot(20, 2, "pixels", "insetPixels"),
        fill=False,
    )


THIN, THICK = wide(2, 'id="thin"'), wide(5, 'id="thick one"')
TO_THIN, TO_THICK = "<styleUrl>#thin</styleUrl>", "<styleUrl>#thick%20one</styleUrl>"


@pytest.mark.parametrize(
    "definition, normal, highlight",
    [
        (wide(3, 'id="s"'), 3, 3),
        (f'<StyleMap id="s">{pair("highlight", TO_THICK)}{pair("normal", TO_THIN)}</StyleMap>', 2, 5),
        (f'<StyleMap id="s">{pair("normal", TO_THIN + wide(9))}</StyleMap>', 9, 9),
        (f'<StyleMap id="s">{pair("normal", "<styleUrl>thin</styleUrl>")}</StyleMap>', 2, 2),
        (f'<StyleMap id="s">{pair("normal", "<styleUrl>#s</styleUrl>")}</StyleMap>', None, None),
        (f'<gx:CascadingStyle kml:id="s">{wide(3)}</gx:CascadingStyle>', 3, 3),
    ],
    ids=["plain", "map", "inline pair", "no hash", "loop", "cascading"],
)
def test_shared_styles_may_follow_their_use(definition, normal, highlight):
    document = read(kml(using("#s") + definition + THIN + THICK))
    assert (style_of(document).line_width_px, style_of(document, True).line_width_px) == (normal, highlight)


@pytest.mark.parametrize("url, width, lines", [("thin", 2, [4]), ("#gone", None, [4]), ("other.kml#a", None, [])])
def test_odd_references(url, width, lines):
    document = read(kml(f"{THIN}\n{using(url)}"))
    assert (style_of(document).line_width_px, warned(document)) == (width, lines)


@pytest.mark.parametrize(
    "xml, icon",
    [
        ("", None),
        ("<Icon/>", IconImage("")),
        ("<Icon><href>a.png</href><gx:x>32</gx:x><gx:w>16</gx:w><h>8</h></Icon>", IconImage("a.png", (32, 0, 16, 8))),
    ],
)
def test_icons(xml, icon):
    assert style_of(read(kml(point(more=f"<Style><IconStyle>{xml}</IconStyle></Style>")))).icon == icon
