"""Makes faulty XML well-formed. Every repair keeps the lines where they were, so warnings name the true line."""

import re
from collections.abc import Callable
from html.entities import html5

from globe.model.problems import Problems

_UNPARSED = r"<!\[CDATA\[.*?\]\]>|<!--.*?-->"
_NAME = r"[^\W\d][\w.:-]*+"
_DOCTYPE = re.compile(r"<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>", re.DOTALL | re.IGNORECASE)
_PLAIN_ENTITY = re.compile(rf"<!ENTITY\s+({_NAME})\s+(?:\"([^\"<&]{{0,256}})\"|'([^'\"<&]{{0,256}})')\s*>")
_PROLOG_PIECE = re.compile(rf"<\?.*?>|<!--.*?-->|{_DOCTYPE.pattern}|(?P<root><{_NAME})", re.DOTALL | re.IGNORECASE)
_REFERENCE = re.compile(
    rf"{_UNPARSED}|&(?!(?:amp|lt|gt|quot|apos);)(?:(?P<name>{_NAME});|#(?P<number>\d{{1,8}}|[xX][0-9a-fA-F]{{1,8}});)?",
    re.DOTALL,
)
_FORBIDDEN_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]+")
_PREFIX_USE = re.compile(r"<([^\W\d][\w.-]*+):[^\W\d]|\s([^\W\d][\w.-]*+):[\w.-]++\s*=")
_KNOWN_PREFIXES = {
    "kml": "http://www.opengis.net/kml/2.2",
    "gx": "http://www.google.com/kml/ext/2.2",
    "atom": "http://www.w3.org/2005/Atom",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}


class Lines:
    """Line numbers of rising positions in a text."""

    def __init__(self, text: str) -> None:
        self._text, self._position, self._line = text, 0, 1

    def at(self, position: int) -> int:
        if position < self._position:
            return self._line - self._text.count("\n", position, self._position)
        self._line += self._text.count("\n", self._position, position)
        self._position = position
        return self._line


def blank(text: str) -> str:
    """Only the line breaks."""
    return "\n" * text.count("\n")


def repair_characters(text: str, problems: Problems) -> str:
    """Mends what can be mended without knowing the structure: the prolog, characters, references and prefixes."""
    if "\n" not in text:
        text = text.replace("\r", "\n")
    text = _substitute(_FORBIDDEN_CHARACTERS, text, lambda _, line: _drop_control_characters(line, problems))
    root = next((match for match in _PROLOG_PIECE.finditer(text) if match["root"]), None)
    if root is None:
        return text
    prolog, body = text[: root.start()], text[root.start() :]
    entities = {name: double or single for name, double, single in _PLAIN_ENTITY.findall(prolog)}
    if _PROLOG_PIECE.sub("", prolog).strip() or ("<?xml" in prolog.lower() and not prolog.startswith("<?xml ")):
        problems.add(1, "skipped what stands before the XML declaration or the first element")
    text = _substitute(
        _REFERENCE, blank(prolog) + body, lambda match, line: _mend_reference(match, line, entities, problems)
    )
    return _declare_prefixes(text, len(blank(prolog)) + len(root["root"]), problems)


def _substitute(pattern: re.Pattern[str], text: str, mend: Callable[[re.Match[str], int], str]) -> str:
    lines = Lines(text)
    return pattern.sub(lambda match: mend(match, lines.at(match.start())), text)


def _drop_control_characters(line: int, problems: Problems) -> str:
    problems.add(line, "removed a control character that XML does not allow")
    return ""


def _mend_reference(match: re.Match[str], line: int, entities: dict[str, str], problems: Problems) -> str:
    name, number = match["name"], match["number"]
    if match[0].startswith("<"):
        return match[0]
    if number:
        code = int(number[1:], 16) if number[0] in "xX" else int(number)
        if code <= 0x10FFFF and not _FORBIDDEN_CHARACTERS.match(chr(code)):
            return f"&#{code};"
        return _mend_forbidden_reference(match, code, line, problems)
    if name in entities:
        return entities[name].replace("\n", "&#10;")
    if name and f"{name};" in html5:
        problems.add(line, "read the HTML entity &{}; which XML does not define", name)
        return "".join(f"&#{ord(character)};" for character in html5[f"{name};"])
    if name:
        problems.add(line, "kept &{}; as text: the entity is undefined, external or nested", name)
    else:
        problems.add(line, "read a bare & as &amp;")
    return "&amp;" + match[0][1:]


def _mend_forbidden_reference(match: re.Match[str], code: int, line: int, problems: Problems) -> str:
    """Java programs write an emoji as its two UTF-16 halves."""
    following = re.compile(r"&#(?:(\d{5})|x([0-9a-fA-F]{4}));").match(match.string, match.end())
    low = (int(following[1]) if following[1] else int(following[2], 16)) if following else 0
    if 0xD800 <= code < 0xDC00 <= low < 0xE000:
        problems.add(line, "joined a character that was written as two halves")
        return chr(0x10000 + ((code - 0xD800) << 10) + low - 0xDC00)
    return "" if 0xDC00 <= code < 0xE000 else _drop_control_characters(line, problems)


def _declare_prefixes(text: str, after_root_name: int, problems: Problems) -> str:
    on_root = set(re.findall(r"xmlns:([\w.-]+)\s*=", text[after_root_name : text.find(">", after_root_name)]))
    seen, declarations, lines = {"xml", "xmlns", *on_root}, "", Lines(text)
    for match in _PREFIX_USE.finditer(text):
        prefix = match[1] or match[2]
        if prefix in seen:
            continue
        seen.add(prefix)
        declarations += f' xmlns:{prefix}="{_KNOWN_PREFIXES.get(prefix, f"urn:undeclared:{len(seen)}")}"'
        in_cdata = text.rfind("<![CDATA[", 0, match.start()) > text.rfind("]]>", 0, match.start())
        if f"xmlns:{prefix}" not in text and not in_cdata:
            problems.add(
                lines.at(match.start()), "the prefix {}: is used without an xmlns declaration; accepted", prefix
            )
    return text[:after_root_name] + declarations + text[after_root_name:]
