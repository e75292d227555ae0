"""Rebuilds XML whose tags do not nest, so that a fault costs only the element that holds it."""

import re
from dataclasses import dataclass

from globe.formats.xml_repair import Lines, blank
from globe.model.problems import Problems

_NAME = r"[^\W\d][\w.-]*+(?::[^\W\d][\w.-]*+)?"
_TOKEN = re.compile(
    r"(?P<cdata><!\[CDATA\[(?:(?!<!\[CDATA\[).)*?\]\]>)|(?P<ignored><!--.*?-->|<\?[^<>]*>|<![^<>\[]*>)"
    rf"|<(?P<closing>/?)(?P<name>{_NAME})(?P<attributes>\s(?:[^<>\"']|\"[^\"<]*\"|'[^'<]*'|[\"'])*+|/?)>",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(rf"({_NAME})\s*=\s*(?:\"([^\"]*)\"|'([^']*)'|[“”]([^“”]*)[“”]|([^\s\"']+))")
_SOUND_ATTRIBUTES = re.compile(rf"(?:\s+{_NAME}\s*=\s*(?:\"[^\"]*\"|'[^']*'))*\s*")
_WHOLE_CDATA = re.compile(r"(<!\[CDATA\[.*?\]\]>)", re.DOTALL)


@dataclass(frozen=True)
class Vocabulary:
    """What the repair must know of a format. Names are local, and in lower case."""

    text_elements: frozenset[str]  # May hold HTML that their author forgot to escape.
    records: frozenset[str]  # Never hold one another, nor a container.
    containers: frozenset[str]


def repair_structure(text: str, vocabulary: Vocabulary, problems: Problems) -> str:
    """Expects the output of `repair_characters`."""
    return _Rebuilder(text, vocabulary, problems).run()


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()


def _escaped(text: str) -> str:
    return text.replace("<", "&lt;").replace("]]>", "]]&gt;")


class _Rebuilder:
    def __init__(self, text: str, vocabulary: Vocabulary, problems: Problems) -> None:
        self._text, self._vocabulary, self._problems = text, vocabulary, problems
        self._lines = Lines(text)
        self._output: list[str] = []
        self._open: list[tuple[str, int]] = []  # Name and position.
        self._root_was_closed = False
        self._position = 0
        boundaries = "|".join(vocabulary.records | vocabulary.containers)
        self._boundary = re.compile(rf"</?(?:\w+:)?(?:{boundaries})[\s>]", re.IGNORECASE)

    def run(self) -> str:
        while token := _TOKEN.search(self._text, self._position):
            self._copy_text(token.start())
            self._position = token.end()
            if token["name"]:
                (self._close if token["closing"] else self._start)(token)
            else:
                self._output.append(token[0] if token["cdata"] and self._open else blank(token[0]))
        self._finish()
        return "".join(self._output)

    def _warn(self, position: int, template: str, *values: object) -> None:
        self._problems.add(self._lines.at(position), template, *values)

    def _copy_text(self, end: int) -> None:
        text = self._text[self._position : end]
        if "<" in text or "]]>" in text:
            self._warn(self._position + max(text.find("<"), 0), "read a stray < or ]]> as text")
        self._output.append(_escaped(text) if self._open else blank(text))

    def _start(self, token: re.Match[str]) -> None:
        name, attributes, local = token["name"], token["attributes"], _local(token["name"])
        is_empty = attributes.endswith("/")
        if self._root_was_closed and len(self._open) == 1:
            self._problems.add_once(self._lines.at(token.start()), "more follows the end of the document; read it too")
        if local in self._vocabulary.records or local in self._vocabulary.containers:
            depths = (depth for depth, (other, _) in enumerate(self._open) if _local(other) in self._vocabulary.records)
            self._close_down_to(max(next(depths, len(self._open)), 1))
        self._output.append(f"<{name}{self._mend_attributes(attributes.removesuffix('/'), token)}{'/' * is_empty}>")
        if not is_empty:
            self._open.append((name, token.start()))
            if local in self._vocabulary.text_elements:
                self._copy_raw_content(name)

    def _mend_attributes(self, attributes: str, token: re.Match[str]) -> str:
        if not attributes:
            return ""
        found = _ATTRIBUTE.findall(attributes)
        values = {name: "".join(spellings).replace('"', "&quot;") for name, *spellings in reversed(found)}
        if len(values) < len(found) or not _SOUND_ATTRIBUTES.fullmatch(attributes):
            self._warn(token.start(), "mended the attributes of <{}>", token["name"])
        for name in [name for name in values if name.startswith("xmlns")]:
            values[name] = re.sub(r"[^\w:/.#?=%@+~-]", "", values[name], flags=re.ASCII) or "urn:undeclared"
        return "".join(f' {name}="{value}"' for name, value in values.items()).replace("\n", " ") + blank(attributes)

    def _copy_raw_content(self, name: str) -> None:
        """Takes what stands before the element's end tag as text, if that tag comes before the next record."""
        boundary = self._boundary.search(self._text, self._position)
        limit = boundary.start() if boundary else len(self._text)
        end = self._text.find(f"</{name}>", self._position, limit)
        if end < 0 or f"<{name}>" in (content := self._text[self._position : end]):
            return
        pieces = _WHOLE_CDATA.split(content)
        if any("<" in piece or "]]>" in piece for piece in pieces[::2]):
            self._warn(self._position, "read the unescaped markup in <{}> as text", name)
        pieces[::2] = [_escaped(piece.replace("<![CDATA[", "")) for piece in pieces[::2]]
        self._output += pieces
        self._position = end

    def _close(self, token: re.Match[str]) -> None:
        name = token["name"]
        self._output.append(blank(token[0]))
        depth = len(self._open) - 1
        while depth >= 0 and self._open[depth][0] != name and _local(self._open[depth][0]) != _local(name):
            depth -= 1
        if depth < 0:
            self._warn(token.start(), "ignored </{}>, which closes nothing", name)
            return
        self._close_down_to(depth + 1)
        if self._open[depth][0] != name:
            self._warn(token.start(), "read </{}> as </{}>", name, self._open[depth][0])
        if depth == 0:
            self._root_was_closed = True  # It stays open, to take in a second document pasted after it.
        else:
            self._output.append(f"</{self._open.pop()[0]}>")

    def _close_down_to(self, depth: int) -> None:
        while len(self._open) > depth:
            name, position = self._open.pop()
            if _local(name) != _local(self._open[0][0]):
                self._warn(position, "<{}> was never closed; closed it", name)
            self._output.append(f"</{name}>")

    def _finish(self) -> None:
        rest = self._text[self._position :]
        if self._root_was_closed:
            if rest.strip():
                self._warn(self._position, "ignored the text after the end of the document")
        elif self._open:
            self._warn(len(self._text), "the file is cut off inside <{}>; kept what came before", self._open[-1][0])
            text, tag, _ = rest.partition("<")
            # The last word may be half a number, which would read as another number.
            whole_words = text if tag else text[: max(map(text.rfind, " \t\n")) + 1]
            self._output.append(_escaped(whole_words))
        self._output += [f"</{name}>" for name, _ in reversed(self._open)]
