"""Changing a few properties of an XMP file, while every other byte of it stays as it is.

A sidecar may hold years of edits by another program. Writing its tree out again would rename its prefixes and
drop its comments, so the parser is asked only where things lie.
"""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from viewer.images.metadata.xmp import NAMESPACES

_START_TAG = re.compile(rb"""<[^\s/>]+(?:\s+[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'))*(?P<close>\s*/?>)""")
_ATTRIBUTE = re.compile(rb"""\s+(?P<name>[^\s=]+)\s*=\s*(?P<value>"[^"]*"|'[^']*')""")
_UTF_16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


@dataclass
class _Element:
    name: tuple[str, str]  # its namespace and its local name
    tag: re.Match[bytes]  # its start tag
    prefixes: dict[str, str]  # the namespace of each that is in force here
    children: list["_Element"] = field(default_factory=list)
    end: int = 0  # just past its end tag


class _Splice(NamedTuple):
    start: int
    end: int
    text: bytes


def patched(data: bytes, changes: Mapping[str, str | None]) -> bytes:
    """`data` with simple properties set, or removed where the value is None. Values must need no escaping.

    `data` must have passed `xmp.parse`. Raises ValueError if it is XML of some other kind.
    """
    if wide := _UTF_16.get(data[:2]):
        return _patched(data.decode(wide).encode(), changes, "utf-8").decode().encode(wide)
    return _patched(data, changes, None)


def _patched(data: bytes, changes: Mapping[str, str | None], encoding: str | None) -> bytes:
    for name, value in changes.items():
        rdf = _rdf_element(data, encoding)
        if not rdf.children:
            data = _spliced(data, [_new_description(rdf)])
            rdf = _rdf_element(data, encoding)
        prefix, _, local = name.partition(":")
        splices = [
            each for holder in rdf.children for each in _edits(holder, (NAMESPACES[prefix], local), value)
        ]
        if value is not None and not splices:
            splices = [_new_attribute(rdf.children[0], prefix, local, value)]
        data = _spliced(data, splices)
    return data


def _spliced(data: bytes, splices: list[_Splice]) -> bytes:
    for start, end, text in sorted(splices, reverse=True):
        data = data[:start] + text + data[end:]
    return data


def _edits(description: _Element, name: tuple[str, str], value: str | None) -> list[_Splice]:
    """The change to each place where a description has the property, as an attribute or as an element."""
    splices = []
    tag = description.tag
    for attribute in _ATTRIBUTE.finditer(tag.string, tag.start(), tag.end()):
        if _resolved(attribute["name"].decode("latin-1"), description.prefixes) == name:
            if value is None:
                splices.append(_Splice(*attribute.span(), b""))
            else:
                splices.append(_Splice(*attribute.span("value"), f'"{value}"'.encode()))
    for child in description.children:
        if child.name == name:
            splices.append(
                _Splice(child.tag.start(), child.end, b"") if value is None else _filled(child, value)
            )
    return splices


def _filled(element: _Element, content: str) -> _Splice:
    """Put `content` in place of the element's own, even if it is written as <name/>."""
    name = re.split(rb"[\s/>]", element.tag[0])[0].removeprefix(b"<")
    return _Splice(element.tag.start("close"), element.end, b">%s</%s>" % (content.encode(), name))


def _new_description(rdf: _Element) -> _Splice:
    return _filled(rdf, f'<rdf:Description xmlns:rdf="{NAMESPACES["rdf"]}" rdf:about=""/>')


def _new_attribute(description: _Element, prefix: str, local: str, value: str) -> _Splice:
    namespace = NAMESPACES[prefix]
    known = [each for each, meaning in description.prefixes.items() if each and meaning == namespace]
    text = ""
    if known:
        prefix = known[0]
    else:
        while prefix in description.prefixes:
            prefix += "_"
        text = f'\n    xmlns:{prefix}="{namespace}"'
    at = description.tag.start("close")
    return _Splice(at, at, f'{text}\n    {prefix}:{local}="{value}"'.encode())


def _resolved(name: str, prefixes: dict[str, str]) -> tuple[str, str]:
    prefix, _, local = name.rpartition(":")
    return prefixes.get(prefix, ""), local


def _rdf_element(data: bytes, encoding: str | None) -> _Element:
    """The rdf:RDF element, whose children are the descriptions, and theirs the properties."""
    padding = b"\0 \t\r\n"
    offset = len(data) - len(data.lstrip(padding))
    parser = expat.ParserCreate(encoding)
    parents: list[_Element] = []
    found: list[_Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = _START_TAG.match(data, offset + parser.CurrentByteIndex)
        if not tag:
            raise ValueError("its encoding is not supported")
        declared = {
            key[len("xmlns:") :]: value for key, value in attributes.items() if re.match("xmlns(:|$)", key)
        }
        prefixes = parents[-1].prefixes if parents else {}
        prefixes = prefixes | declared if declared else prefixes
        element = _Element(_resolved(name, prefixes), tag, prefixes)
        if parents:
            parents[-1].children.append(element)
        if element.name == (NAMESPACES["rdf"], "RDF"):
            found.append(element)
        parents.append(element)

    def end(_: str) -> None:
        element = parents.pop()
        is_empty = element.tag[0].endswith(b"/>")
        element.end = (
            element.tag.end() if is_empty else data.index(b">", offset + parser.CurrentByteIndex) + 1
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    try:
        parser.Parse(data.strip(padding), True)
    except expat.ExpatError as error:
        raise ValueError(str(error)) from error
    if not found:
        raise ValueError("it holds no XMP")
    return found[0]
