"""Resolves a document's styles, fetching the files that its styleUrls name."""

from collections.abc import Callable

from globe.errors import GlobeError
from globe.formats.load import load
from globe.model.address import Address
from globe.model.document import Document
from globe.model.problems import excerpt
from globe.model.style import IconImage, Style, StyleLookup, StyleMap, resolve
from globe.resources.fetcher import Fetcher

_MOST_STYLE_FILES = 200


def resolve_styles(document: Document, fetcher: Fetcher, warn: Callable[[str], None]) -> list[Style]:
    """One for each of the table's style uses."""
    others: dict[Address, Document | None] = {document.address: document}

    def open_other(address: Address, referrer: Document) -> Document | None:
        if address not in others and len(others) <= _MOST_STYLE_FILES:
            try:
                others[address] = load(address, fetcher, referrer=referrer.address)
            except GlobeError as error:
                others[address] = None
                warn(f"{referrer.label}: styles from {error}; used the default style")
        return others.get(address)

    def lookup_in(holder: Document) -> StyleLookup:
        def lookup(url: str) -> tuple[Style | StyleMap, StyleLookup] | None:
            if (selector := holder.table.own_style(url)) is not None:
                return _anchored(selector, holder), lookup
            href, _, identity = url.partition("#")
            if not href or not identity:
                return None
            other = open_other(holder.address.resolve(href), holder)
            found = lookup_in(other)(f"#{identity}") if other else None
            if other and not found:
                warn(f'{other.label}: the file has no style "{excerpt(identity)}"; used the default')
            # A style that was copied into the file often keeps its old address.
            return found or lookup(f"#{identity}")

        return lookup

    return [_anchor_style(resolve(use, lookup_in(document)), document) for use in document.table.style_uses]


def _anchored(selector: Style | StyleMap, holder: Document) -> Style | StyleMap:
    """Notes which file each icon was named in, since its address counts from there."""
    if isinstance(selector, Style):
        return _anchor_style(selector, holder)
    return StyleMap._make(
        use if use.inline is None else use._replace(inline=_anchored(use.inline, holder)) for use in selector
    )


def _anchor_style(style: Style, holder: Document) -> Style:
    if style.icon is None or style.icon.named_in is not None:
        return style
    return style._replace(icon=IconImage(style.icon.href, style.icon.cell_px, holder.address))
