import pytest

from tests.formats.samples import BOTH, DECLARATION, TWO, kml, places, point, read, warned


@pytest.mark.parametrize(
    "written, meant",
    [
        ("Fox & Kettle &amp; Co", "Fox & Kettle & Co"),
        ("?a=1&b=2", "?a=1&b=2"),
        ("a&nbsp;&eacute;", "a\xa0é"),
        ("&unknown;", "&unknown;"),
        ("a\x00\x1bb&#2;", "ab"),
        ("&#55357;&#56832;", "😀"),
        ("<![CDATA[a &amp; <b>]]> & c", "a &amp; <b> & c"),
        ("1 < 2", "1 < 2"),
        ("a<br>b<img src=x.png>", "a<br>b<img src=x.png>"),
        ("<o:p>Word</o:p>", "<o:p>Word</o:p>"),
        ("the <document> has a <name>", "the <document> has a <name>"),
        pytest.param("<br>" * 3000, "<br>" * 3000, id="deeper than the parser goes"),
        ("<![CDATA[<b>never closed</b>", "<b>never closed</b>"),
        ("<![CDATA[badly closed]]", "badly closed"),
        ("<!-- never closed", "<!-- never closed"),
        ("a<!-- ---- -->b", "ab"),
    ],
)
def test_faulty_text(written, meant):
    second = point("B", "3,4", "<description><![CDATA[sound]]></description><!-- note -->")
    document = read(kml(f"{point(more=f'<description>{written}</description>')}\n{second}"))
    assert [feature.description for feature in document.features] == [meant, "sound"]
    assert (places(document), set(warned(document))) == (BOTH, {3})


@pytest.mark.parametrize(
    "before",
    ["\n\n  ", "Content-Type: text/xml\n\n", "<!-- by hand -->\n\n", "<br />\n<b>Warning</b>: in <b>a.php</b>\n"],
)
def test_text_before_the_declaration(before):
    document = read(before + kml(f"{TWO}\n{point('C', 'x')}"))
    assert (places(document)[:2], len(warned(document)), warned(document, "left out")) == (BOTH, 2, [7])


def test_a_long_licence_comes_first():
    assert places(read(kml(TWO, f"{DECLARATION}<!-- {'<b>terms</b> ' * 9000} -->"))) == BOTH


@pytest.mark.parametrize("attribute", ['xsi:schemaLocation="a b"', 'kml:id="a"', 'made-up:x="1"'])
def test_undeclared_prefix(attribute):
    document = read(kml(TWO).replace("<Document>", f"<Document {attribute}>"))
    assert (places(document), warned(document, "prefix")) == (BOTH, [2])


def test_internal_entities():
    assert read(kml(point("&b;"), '<!DOCTYPE kml [<!ENTITY a "x"><!ENTITY b "&a;y">]>')).features[0].name == "xy"
    assert places(read(kml("&p;&p;", f'<!DOCTYPE kml [<!ENTITY p "{point()}">]>'))) == [BOTH[0]] * 2


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY x SYSTEM "{}">]', 'SYSTEM "{}"', '[<!ENTITY % outer SYSTEM "{}"> %outer;]']
)
def test_external_entities_are_never_loaded(doctype, tmp_path, server):
    server.pages["/other"] = '<!ENTITY x "private">'
    (tmp_path / "other").write_text(server.pages["/other"])
    for address in (f"{server.url}/other", (tmp_path / "other").as_uri()):
        document = read(kml(point("&x;"), f"<!DOCTYPE kml {doctype.format(address)}>"))
        assert (document.features[0].name, warned(document, "&x;")) == ("&x;", [3])
    assert server.requests == []


@pytest.mark.parametrize(
    "entities, uses",
    [
        ('<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)), 1),
        (f'<!ENTITY e9 "{"ha" * 20_000}">', 2000),
    ],
    ids=["nested", "repeated"],
)
def test_entities_cannot_fill_memory(entities, uses):
    assert read(kml(point("&e9;" * uses), f"<!DOCTYPE kml [{entities}]>")).features[0].name == "&e9;" * uses
