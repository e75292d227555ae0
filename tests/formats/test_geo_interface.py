import pytest
import shapely

from globe import GlobeError
from globe.formats.geo_interface import read_geo_interface


@pytest.mark.parametrize(
    "wkt",
    [
        "POINT (1 2)",
        "POINT Z (1 2 3)",
        "LINESTRING (1 2, 3 4)",
        "POLYGON ((0 0, 4 0, 4 4, 0 0), (2 1, 3 1, 3 2, 2 1))",
        "MULTIPOINT (1 2, 3 4)",
        "MULTILINESTRING ((1 2, 3 4), (5 6, 7 8))",
        "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 5)))",
        "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (1 2, 3 4))",
    ],
)
def test_shapely_round_trip(wkt):
    (feature,) = read_geo_interface(shapely.from_wkt(wkt)).features
    assert shapely.geometry.shape(feature).wkt == shapely.from_wkt(wkt).wkt


def test_features_keep_their_data():
    features = [
        {"type": "Feature", "id": 7, "properties": {"name": "A", "n": 3}, "geometry": shapely.Point(1, 2)},
        {"type": "Feature", "properties": None, "geometry": None},
        {"type": "Feature", "properties": {}, "geometry": shapely.Polygon()},
    ]
    first, *rest = read_geo_interface({"type": "FeatureCollection", "features": features}).features
    assert (first.name, first.properties, first.__geo_interface__["id"]) == ("A", {"name": "A", "n": 3}, "7")
    assert [feature.__geo_interface__["geometry"] for feature in rest] == [None, None]


@pytest.mark.parametrize(
    "source, cause",
    [
        (42, "__geo_interface__"),
        ({"type": "Point"}, "lacks 'coordinates'"),
        ({"type": "Circle", "coordinates": [1, 2]}, "Circle"),
        (shapely.Point(500_000, 4_000_000), "EPSG:4326"),
    ],
)
def test_unusable_objects(source, cause):
    with pytest.raises(GlobeError, match=cause):
        read_geo_interface(source)
