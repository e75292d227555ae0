import codecs

import pytest

from tests.formats.samples import kml, places, point, read, warned


def declaring(encoding, body):
    return kml(body, f'<?xml version="1.0" encoding="{encoding}"?>')


@pytest.mark.parametrize(
    "declared, actual, name",
    [
        *[("UTF-16", codec, "Łódź 😀") for codec in ("utf-16", "utf-16-le", "utf-16-be")],
        *[("UTF-32", codec, "Łódź 😀") for codec in ("utf-32", "utf-32-le", "utf-32-be")],
        ("UTF-8", "utf-8-sig", "Łódź 😀"),
        ("ISO-8859-1", "cp1252", "Cœur d’été"),
        ("windows-1251", "cp1251", "Москва"),
        ("Shift_JIS", "cp932", "東京①"),
        ("GB2312", "gbk", "北京"),
        ("ISO-2022-JP", "iso2022_jp", "東京"),
    ],
)
def test_sound_encodings(declared, actual, name):
    document = read(declaring(declared, point(name)).encode(actual))
    assert (places(document), document.problems) == ([(name, [1, 2])], [])


@pytest.mark.parametrize(
    "declared, actual, name, line",
    [
        ("UTF-16", "utf-8", "Brémont", 1),
        ("ISO-8859-1", "utf-8", "Brémont", 1),
        ("UTF-8", "cp1251", "Москва река", 3),
        *[(name, "cp1252", "Cœur d’été", 3) for name in ("UTF-8", "ANSI", "idna", "unicode_escape", "zip", "cp037")],
    ],
)
def test_the_bytes_win_over_the_declaration(declared, actual, name, line):
    document = read(declaring(declared, point(name)).encode(actual))
    assert (document.features[0].name, warned(document)) == (name, [line])


@pytest.mark.parametrize("declared", ["UTF-8", "ISO-8859-1"])
@pytest.mark.parametrize("stray, meant", [(b"\xe9", "é"), (b"\xed\xa0\xbd\xed\xb8\x80", "😀")])
def test_stray_bytes_do_not_spoil_the_rest(declared, stray, meant):
    text = declaring(declared, f"{point('Ærøskøbing på Ærø, Łódź')}\n{point('@')}")
    document = read(text.encode().replace(b"@", stray))
    assert [feature.name for feature in document.features] == ["Ærøskøbing på Ærø, Łódź", meant]
    assert warned(document) == [4]


@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_lines_count_with_any_ending(ending, codec):
    text = kml(f"{point('a & b')}\n{point(at='x')}").replace("\n", ending) + "\n"
    assert warned(read(text.encode(codec))) == [3, 4]


def test_a_cut_inside_a_character():
    document = read(codecs.BOM_UTF8 + kml(point("日本")).encode().partition(b"</name>")[0][:-1])
    assert document.features[0].name == "日"
