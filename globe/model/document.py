"""A source that has been read."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from globe.geo.views import Camera, LookAt
from globe.model.address import Address
from globe.model.feature import Feature, Features
from globe.model.problems import Problem
from globe.model.table import FeatureTable


class Document:
    """`name`, `features`, `view`, `summary` and `__geo_interface__` are public; the rest is Globe's own."""

    def __init__(self, table: FeatureTable, format_name: str, address: Address, label: str, problems: list[Problem]):
        self.table = table
        self.format_name = format_name
        self.address = address
        self.label = label  # The source as the user wrote it, for messages.
        self.problems = problems
        self.features: Sequence[Feature] = Features(table)

    def __repr__(self) -> str:
        return f"<Document {self.name!r}, {len(self.features):,} features>"

    @cached_property
    def _leading_rows(self) -> list[int]:
        """Finding them reads every row, and the window asks for the name in every frame."""
        return self.table.leading_rows()

    @property
    def name(self) -> str:
        """The top feature's name, or else the file's."""
        names = (self.table.name[row] for row in self._leading_rows)
        return next(filter(None, names), PurePosixPath(self.address.file_name).stem)

    @property
    def view(self) -> LookAt | Camera | None:
        """The view that the file gives for itself."""
        return next(filter(None, map(self.table.views.get, self._leading_rows)), None)

    def summary(self) -> dict[str, Any]:
        """What `globe info --json` prints."""
        chunks = self.table.chunks
        return {
            "format": self.format_name,
            "name": self.name,
            "features": len(self.features),
            "points": sum(len(chunk.points) for chunk in chunks),
            "lines": sum(len(chunk.lines) for chunk in chunks),
            "polygons": sum(len(chunk.polygons) for chunk in chunks),
            "bounds": self.table.bounds_deg(),
            "warnings": [asdict(problem) for problem in self.problems],
        }

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "FeatureCollection", "features": [feature.__geo_interface__ for feature in self.features]}
