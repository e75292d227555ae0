"""World Wind layer definitions, as far as the built-in Earth needs them: tile sets that lie on disk."""

from lxml import etree

from globe.formats.reading import FormatError
from globe.formats.xml_reading import Element
from globe.geo.sector import Sector
from globe.geo.tile_grid import TileGrid
from globe.model.address import Address
from globe.model.layers import ElevationModel, ImageLayer, TileSet

_SAMPLE_TYPES = {"Int16": "i2", "Float32": "f4"}


def read_image_layer(data: bytes, address: Address) -> ImageLayer:
    return ImageLayer(_tile_set(_parse(data), address))


def read_elevation_model(data: bytes, address: Address) -> ElevationModel:
    root = _parse(data)
    data_type = _child(root, "DataType")
    byte_order = ">" if data_type.get("byteOrder", "").lower().startswith("big") else "<"
    return ElevationModel(_tile_set(root, address), byte_order + _SAMPLE_TYPES[data_type.get("type", "Int16")])


def _parse(data: bytes) -> Element:
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))


def _child(parent: Element, path: str) -> Element:
    child = parent.find(path)
    if child is None:
        raise FormatError(f"<{parent.tag!s}> has no {path}", parent.sourceline)
    return child


def _lon_lat(parent: Element, path: str) -> tuple[float, float]:
    place = _child(parent, f"{path}/LatLon")
    return float(place.attrib["longitude"]), float(place.attrib["latitude"])


def _tile_set(root: Element, address: Address) -> TileSet:
    size = _child(root, "TileSize/Dimension")
    grid = TileGrid(
        *_lon_lat(root, "TileOrigin"),
        *_lon_lat(root, "LevelZeroTileDelta"),
        int(size.attrib["width"]),
        int(size.attrib["height"]),
        int(_child(root, "NumLevels").attrib["count"]),
        Sector(*_lon_lat(root, "Sector/SouthWest"), *_lon_lat(root, "Sector/NorthEast")),
    )
    base = address.resolve(f"{_child(root, 'Service/URL').text}/{_child(root, 'DatasetName').text}")
    return TileSet(root.findtext("DisplayName", ""), grid, base, root.findtext("FormatSuffix", ""))
