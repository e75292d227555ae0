import pytest

from globe.model.table import Datum
from tests.formats.samples import kml, point, read


@pytest.mark.parametrize(
    "type_name, text, value",
    [
        ("int", " -7 ", -7),
        ("xsd:double", "2.5", 2.5),
        ("bool", "true", True),
        ("bool", "0", False),
        ("string", "007", "007"),
        *[(type_name, text, text) for type_name in ("int", "float") for text in ("n/a", "1_0", "nan", "")],
    ],
)
def test_a_schema_gives_types_even_from_later_in_the_file(type_name, text, value):
    data = f'<SchemaData schemaUrl="#t"><SimpleData name="f">{text}</SimpleData></SchemaData>'
    schema = f'<Schema id="t"><SimpleField name="f" type="{type_name}"/></Schema>'
    document = read(kml(point(more=f"<ExtendedData>{data}</ExtendedData>") + schema))
    assert repr(document.features[0].properties) == repr({"f": value})


def test_untyped_data():
    data = """<ExtendedData><Data name="par"><displayName>Par</displayName><value>4</value></Data></ExtendedData>
        <ExtendedData xmlns:camp="urn:camp"><Data name="note"><value><![CDATA[<b>&</b>]]></value></Data>
        <camp:site><camp:number>14</camp:number></camp:site></ExtendedData>"""
    table = read(kml(point(more=data))).table
    assert table.data(len(table) - 1) == [Datum("par", "4", "Par"), Datum("note", "<b>&</b>"), Datum("number", "14")]


def test_data_with_an_invalid_xml_id():
    data = '<ExtendedData><Data xml:id="1" name="a"><value>b</value></Data></ExtendedData>'
    assert read(kml(point(more=data))).features[0].properties == {"a": "b"}
