"""Tiles that lie on disk, in World Wind's LocalRequester layout."""

from pathlib import Path

from globe.errors import GlobeError
from globe.model.address import Address
from globe.model.layers import TileSet
from globe.resources.fetcher import Fetcher
from globe.resources.limits import FetchError


class LocalTiles:
    """Reads from `base.zip` if there is one, and from the folder `base` otherwise."""

    def __init__(self, tiles: TileSet, fetcher: Fetcher) -> None:
        self._fetcher, self._suffix, self._base = fetcher, tiles.suffix, Path(tiles.base.location)
        self._is_zipped = Path(f"{self._base}.zip").is_file()

    def read(self, level: int, column: int, row: int) -> bytes:
        name = f"{level}/{row:04d}/{row:04d}_{column:04d}{self._suffix}"
        address = (
            Address(f"{self._base}.zip", f"{self._base.name}/{name}")
            if self._is_zipped
            else Address(f"{self._base / name}")
        )
        try:
            return self._fetcher.read(address)
        except FetchError as error:
            raise GlobeError(f"{address}: {error}") from error
