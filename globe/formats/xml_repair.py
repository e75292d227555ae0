"""Makes faulty XML well-formed. Every repair keeps the lines where they were, so warnings name the true line."""

import re
from collections import Counter
from collections.abc import Callable
from html.entities import html5

from globe.formats.xml_sections import flatten_sections
from globe.formats.xml_text import NAME, PROLOG_PIECE, Lines, blank
from globe.model.problems import Problems

_MOST_ENTITY_CHARACTERS = 2**24
_PLAIN_ENTITY = re.compile(
    rf"<!ENTITY\s++({NAME})\s++(?:\"((?:[^\"&]|&(?:amp|lt|gt);)*+)\"|'((?:[^'&]|&(?:amp|lt|gt);)*+)')\s*+>"
)
_PROLOG_PIECE = re.compile(rf"{PROLOG_PIECE}|(?P<root><{NAME}(?::{NAME})?)", re.DOTALL)
_REFERENCE = re.compile(
    rf"&(?!(?:amp|lt|gt|quot|apos);)(?:(?P<name>{NAME});|#(?P<number>[0-9]{{1,8}}|[xX][0-9a-fA-F]{{1,8}});)?"
)
_FORBIDDEN_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]+")
_TAG = re.compile(r"<(?!/)(?:\"[^<\"]*+\"|[^<>])*+")
_PREFIX_USE = re.compile(rf"<\s*+({NAME}):(?={NAME})|(?<![\w.:-])({NAME}):{NAME}\s*+=")
_KNOWN_PREFIXES = {
    "kml": "http://www.opengis.net/kml/2.2",
    "gx": "http://www.google.com/kml/ext/2.2",
    "atom": "http://www.w3.org/2005/Atom",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}


def repair_characters(text: str, problems: Problems) -> str:
    """Mends what can be mended without knowing the structure: the prolog, characters, references and prefixes."""
    text = _substitute(_FORBIDDEN_CHARACTERS, text, lambda _, line: _drop_control_characters(line, problems))
    text = flatten_sections(text, problems)
    root = next((match for match in _PROLOG_PIECE.finditer(text) if match["root"]), None)
    if root is None:
        return text
    prolog, body = text[: root.start()], text[root.start() :]
    entities = {name: double or single for name, double, single in _PLAIN_ENTITY.findall(prolog)}
    uses = Counter(match["name"] for match in _REFERENCE.finditer(body)) if entities else Counter()
    if sum(len(value) * uses[name] for name, value in entities.items()) > _MOST_ENTITY_CHARACTERS:
        entities = {}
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
    if number:
        code = int(number[1:], 16) if number[0] in "xX" else int(number)
        if code <= 0x10FFFF and not _FORBIDDEN_CHARACTERS.match(chr(code)):
            return f"&#{code};"
        return _mend_forbidden_reference(match, code, line, problems)
    if name in entities:
        return entities[name].replace("\n", " ")
    if name and f"{name};" in html5:
        problems.add(line, "read the HTML entity &{}; which XML does not define", name)
        return "".join(f"&#{ord(character)};" for character in html5[f"{name};"])
    if name:
        problems.add(line, "kept &{}; as text: the entity is undefined, external, nested or too large", name)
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
    seen, lines = {"xml", "xmlns", *on_root}, Lines(text)
    declarations: list[str] = []
    declared = set(re.findall(r"xmlns:([\w.-]++)\s*+=", text))
    for tag in _TAG.finditer(text):
        for match in _PREFIX_USE.finditer(text, *tag.span()):
            prefix = match[1] or match[2]
            if prefix in seen:
                continue
            seen.add(prefix)
            declarations.append(f' xmlns:{prefix}="{_KNOWN_PREFIXES.get(prefix, f"urn:undeclared:{len(seen)}")}"')
            if prefix not in declared:
                message = "the prefix {}: is used without an xmlns declaration; accepted"
                problems.add(lines.at(match.start()), message, prefix)
    return text[:after_root_name] + "".join(declarations) + text[after_root_name:]
