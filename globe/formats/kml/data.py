"""KML's ExtendedData and Schema."""

import sys

from globe.formats.kml.elements import Values, local_name, text_of, xml_of
from globe.formats.xml_reading import Element
from globe.model.schema import Field
from globe.model.table import FeatureTable


class DataReader:
    def __init__(self, table: FeatureTable, values: Values) -> None:
        self._table, self._values, self._names = table, values, values.names

    def read_extended_data(self, element: Element, row: int) -> None:
        data = list(self._table.data[row])
        for child in element:
            name = self._names[child.tag]
            if name == "data":
                key, value = sys.intern(child.get("name", "")), None
                for part in child:
                    if (part_name := self._names[part.tag]) == "value":
                        value = text_of(part)
                    elif part_name == "displayname":
                        self._table.display_names.setdefault(row, {})[key] = sys.intern(text_of(part))
                data += (key, (child.text or "").strip() if value is None else value)
            elif name == "schemadata":
                self._read_schema_data(child, row, data)
            else:
                self._table.unread_xml.setdefault(row, []).append(xml_of(child))
                for leaf in child.iter():
                    if not len(leaf):
                        data += (sys.intern(local_name(leaf)), text_of(leaf))
        self._table.data[row] = tuple(data)

    def _read_schema_data(self, element: Element, row: int, data: list[object]) -> None:
        # A Schema in another file is not fetched, so its values stay text.
        schema_id = sys.intern(element.get("schemaUrl", "").strip().removeprefix("#"))
        self._table.schema_ids[row] = (*self._table.schema_ids.get(row, ()), schema_id)
        for child in element:
            value = [text_of(item) for item in child] if self._names[child.tag] == "simplearraydata" else text_of(child)
            data += (sys.intern(child.get("name", "")), value)

    def read_schema(self, element: Element) -> None:
        schema = {}
        for name, child in self._values.children(element):
            if name == "simplefield":
                display_name = next((text_of(part) for n, part in self._values.children(child) if n == "displayname"), None)
                schema[child.get("name", "")] = Field(child.get("type", "string").rpartition(":")[2].lower(), display_name)
        if element.get("parent") or any(name == "parent" for name, _ in self._values.children(element)):
            message = "a <Schema> with a parent is not supported; features of its type are left out"
            self._values.problems.add_once(element.sourceline, message)
        for key in filter(None, (element.get("name"), element.get("id"))):
            self._table.schemas[key] = schema
