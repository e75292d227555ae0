"""Declared types of feature data."""

import math
from typing import NamedTuple

_WHOLE_NUMBER_TYPES = {"int", "uint", "short", "ushort", "long", "integer"}
_BOOLEANS = {"1": True, "true": True, "0": False, "false": False}


class Field(NamedTuple):
    type: str
    display_name: str | None = None

    def value_of(self, text: str) -> object:
        """A value that does not fit its type stays text, so that nothing is lost."""
        if self.type == "bool":
            return _BOOLEANS.get(text.lower(), text)
        try:
            if self.type in _WHOLE_NUMBER_TYPES:
                return int(text)
            if self.type in ("float", "double") and math.isfinite(float(text)):
                return float(text)
        except ValueError:
            pass
        return text


Schema = dict[str, Field]
