import pytest

from tests.formats.samples import TWO, VARIED, kml, point, read


def test_summary():
    assert read(VARIED).summary() == {
        "format": "kml",
        "name": "Tour & more",
        "features": 6,
        "points": 4,
        "lines": 3,
        "polygons": 1,
        "bounds": [-179.5, -1, 179.5, 8],
        "warnings": [],
    }


def test_an_empty_document_takes_the_name_of_its_file():
    summary = read(kml("")).summary()
    assert (summary["name"], summary["features"], summary["bounds"]) == ("sample", 0, None)


def test_geo_interface():
    assert read(VARIED).features[0].__geo_interface__ == {
        "type": "Feature",
        "id": "p",
        "properties": {"name": "Café", "description": "<b>hi</b>", "n": -7, "x": 2500.0, "s": "007"},
        "geometry": {"type": "Point", "coordinates": [-1.25, 2.5, 30]},
    }


def test_features_are_a_sequence_in_file_order():
    features = read(kml(f"<Folder>{TWO}</Folder>{point('C')}")).features
    assert [feature.name for feature in features] == ["A", "B", "C"]
    assert features[1:] == [features[1], features[-1]] and len({features[0], features[0]}) == 1
    with pytest.raises(IndexError):
        features[3]


def test_a_hidden_folder_hides_its_contents_but_leaves_their_switches():
    hidden = "<visibility>0</visibility>"
    document = read(kml(f"<Folder><Folder>{point()}</Folder>{hidden}</Folder>{point(more=hidden)}{point()}"))
    assert [feature.visible for feature in document.features] == [True, False, True]
    assert document.table.shown()[-3:].tolist() == [False, False, True]
    document.features[1].visible = True
    assert (document.table.shown()[-3:].tolist(), document.table.visibility_revision) == ([False, True, True], 1)
