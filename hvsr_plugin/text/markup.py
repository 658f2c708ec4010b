"""Just enough XML for spreadsheets and GPX. It expands no entity of a file's own, so no file can abuse it."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

_TOKEN = re.compile(
    r"<!\[CDATA\[(?P<raw>.*?)(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|<[?!][^<>]*>"
    r"""|<(?P<end>/?)(?P<tag>[\w:.-]+)(?P<attributes>(?:\s(?:[^<>"']|"[^<"]*"|'[^<']*')*?)??)(?P<empty>/?)>"""
    r"|(?P<text>[^<]+)",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""([\w.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")


@dataclass
class Element:
    """Tags and attributes are known without their namespace. `text` is what stands directly inside."""

    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def all(self, tag: str) -> Iterator[Element]:
        """The elements with this tag, at any depth, in the file's order."""
        waiting = self.children[::-1]
        while waiting:
            each = waiting.pop()
            if each.tag == tag:
                yield each
            waiting += each.children[::-1]

    def child_text(self, tag: str) -> str:
        return next((each.text for each in self.children if each.tag == tag), "")


def parse_markup(text: str) -> Element:
    """An element that holds the document. Raises ValueError if its tags do not pair up.

    >>> parse_markup("<a><x:b n='1'>R &amp; D</x:b></a>").children[0].children
    [Element(tag='b', attributes={'n': '1'}, children=[], text='R & D')]
    """
    opened = [Element("")]
    for token in _TOKEN.finditer(text):
        if not token["tag"]:
            opened[-1].text += token["raw"] or html.unescape(token["text"] or "")
            continue
        tag = token["tag"].rpartition(":")[2]
        if token["end"]:
            if len(opened) == 1 or opened.pop().tag != tag:
                raise ValueError(f"</{tag}> closes nothing")
            continue
        found = _ATTRIBUTE.findall(token["attributes"])
        element = Element(tag, {name: html.unescape(double or single) for name, double, single in found})
        opened[-1].children.append(element)
        if not token["empty"]:
            opened.append(element)
    if len(opened) > 1:
        raise ValueError(f"<{opened[-1].tag}> is never closed")
    return opened[0]
