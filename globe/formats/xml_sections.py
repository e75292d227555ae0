"""Turns CDATA sections into escaped text and takes comments out, so that later repairs meet only tags and text."""

import re
from html import escape

from globe.formats.xml_text import Lines, blank
from globe.model.problems import Problems

_CDATA, _COMMENT = "<![CDATA[", "<!--"
_TERMINATORS = {_CDATA: "]]>", _COMMENT: "-->"}
_OPENER = re.compile(r"<!\[CDATA\[|<!--")
_START_TAG = re.compile(r"<([\w.:-]++)[^<>]*+(?<!/)>")


def flatten_sections(text: str, problems: Problems) -> str:
    output, position, lines = [], 0, Lines(text)
    ahead: dict[str, int] = {}

    def find(mark: str, start: int) -> int:
        """Remembers, so that a mark that never comes is looked for once."""
        if ahead.get(mark, -1) < start:
            ahead[mark] = found if (found := text.find(mark, start)) >= 0 else len(text)
        return ahead[mark]

    while match := _OPENER.search(text, position):
        opener, start = match[0], match.end()
        output.append(text[position : match.start()])
        end, next_opener = find(_TERMINATORS[opener], start), find(opener, start)
        holder_end = _end_of_holder(text, position, start, next_opener) if next_opener <= end else None
        if holder_end is not None or end == len(text):
            problems.add(lines.at(start), "{} was never closed with {}; read as text", opener, _TERMINATORS[opener])
            position = holder_end or start
            content = text[start:position].removesuffix("]>").removesuffix("]]")
            output.append(escape(content if opener == _CDATA else opener + content, quote=False))
            continue
        content, position = text[start:end], end + len(_TERMINATORS[opener])
        if opener == _COMMENT and "--" in content + "-":
            problems.add(lines.at(start), "accepted a comment that holds --")
        output.append(escape(content, quote=False) if opener == _CDATA else blank(content))
    return "".join([*output, text[position:]])


def _end_of_holder(text: str, earliest: int, start: int, limit: int) -> int | None:
    """Where the element ends that holds a section, if that is before `limit`. The section's content is at `start`."""
    tag_start = text.rfind("<", earliest, text.rfind("<", earliest, start))
    holder = _START_TAG.match(text, tag_start, start) if tag_start >= 0 else None
    end = text.find(f"</{holder[1]}>", start, limit) if holder else -1
    return end if holder and end >= 0 and text.find(f"<{holder[1]}>", start, end) < 0 else None
