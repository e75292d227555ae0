"""ZIP archives, read as folders."""

import io
import posixpath
import threading
import unicodedata
import zipfile
import zlib
from pathlib import Path
from urllib.parse import unquote

from globe.resources.limits import LARGEST_SOURCE_BYTES, FetchError, too_large

_UTF8_NAME_FLAG = 0x800
_ENCRYPTED_FLAG = 0x1


def is_archive(head: bytes) -> bool:
    return head[:4] in (b"PK\x03\x04", b"PK\x05\x06")


class Archive:
    """Finds members as people name them: with backslashes, percent escapes or the wrong letter case."""

    def __init__(self, content: bytes | Path) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content) if isinstance(content, bytes) else content)
        except (zipfile.BadZipFile, NotImplementedError, ValueError, EOFError) as error:
            raise FetchError("the ZIP archive is damaged or cut short") from error
        self._lock = threading.Lock()
        self._members = {_name_of(info): info for info in self._zip.infolist() if not info.is_dir()}
        self._loosely = {_loose(name): info for name, info in reversed(self._members.items())}

    @property
    def names(self) -> list[str]:
        """In archive order, without the resource forks that macOS adds."""
        return [name for name in self._members if "__MACOSX/" not in name and "/._" not in f"/{name}"]

    def read(self, name: str, most_bytes: int = -1) -> bytes:
        info = self._members.get(name) or self._loosely.get(_loose(name)) or self._loosely.get(_loose(unquote(name)))
        if info is None:
            raise FetchError("no such file in the archive")
        if info.flag_bits & _ENCRYPTED_FLAG:
            raise FetchError("the archive is protected by a password")
        if info.file_size > LARGEST_SOURCE_BYTES:
            raise too_large()
        try:
            with self._lock, self._zip.open(info) as member:
                return member.read(info.file_size if most_bytes < 0 else most_bytes)
        except NotImplementedError as error:
            raise FetchError("the archive's compression method is not supported; zip it again with Deflate") from error
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError) as error:
            raise FetchError("the ZIP archive is damaged") from error


def _name_of(info: zipfile.ZipInfo) -> str:
    name = info.filename
    if not info.flag_bits & _UTF8_NAME_FLAG:
        try:  # Many programs write UTF-8 names without saying so.
            name = name.encode("cp437").decode("utf-8")
        except UnicodeError:
            name = info.filename
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/")


def _loose(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
