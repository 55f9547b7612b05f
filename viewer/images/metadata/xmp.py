"""XMP packets: reading their properties, and writing a new packet. A property is named as "dc:title"."""

import copy
from collections.abc import Iterable, Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

NAMESPACES = {
    "x": "adobe:ns:meta/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "xmpRights": "http://ns.adobe.com/xap/1.0/rights/",
    "xmpDM": "http://ns.adobe.com/xmp/1.0/DynamicMedia/",
    "darktable": "http://darktable.sf.net/",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "aux": "http://ns.adobe.com/exif/1.0/aux/",
    "exif": "http://ns.adobe.com/exif/1.0/",
    "photoshop": "http://ns.adobe.com/photoshop/1.0/",
    "lr": "http://ns.adobe.com/lightroom/1.0/",
    "digiKam": "http://www.digikam.org/ns/1.0/",
    "Iptc4xmpCore": "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
    "Iptc4xmpExt": "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
    "plus": "http://ns.useplus.org/ldf/xmp/1.0/",
    "cc": "http://creativecommons.org/ns#",
    "GPano": "http://ns.google.com/photos/1.0/panorama/",
}
_PREFIXES = {address: prefix for prefix, address in NAMESPACES.items()}
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
# The kind of list that XMP prescribes for each of these properties. Alt holds one text in several languages.
_LISTS = {
    "dc:title": "Alt",
    "dc:description": "Alt",
    "dc:rights": "Alt",
    "dc:subject": "Bag",
    "dc:creator": "Seq",
}
_START = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>'
_END = '<?xpacket end="w"?>'

for _prefix, _address in NAMESPACES.items():
    ElementTree.register_namespace(_prefix, _address)


def tag(name: str) -> str:
    """ElementTree's form of a name such as "dc:title"."""
    prefix, _, local = name.partition(":")
    return f"{{{NAMESPACES[prefix]}}}{local}"


def parse(packet: bytes) -> Element:
    """The root of a packet or of a sidecar file. Raises ValueError if it is not sound XML."""
    if b"<!DOCTYPE" in packet.replace(b"\0", b""):  # XMP has none, and entities can be made to fill memory.
        raise ValueError("it has a document type")
    is_utf_16 = b"\0" in packet[:4]
    try:
        return ElementTree.fromstring(packet if is_utf_16 else packet.strip(b"\0 \t\r\n"))
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError(str(error)) from error


def properties(root: Element) -> dict[str, Element]:
    """The top-level properties in our namespaces, by name. One that is an attribute becomes an element."""
    found: dict[str, Element] = {}
    for rdf in root.iter(tag("rdf:RDF")):
        for description in rdf:
            attributes = [_holding(name, text) for name, text in description.items()]
            for element in (*attributes, *description):
                address, _, local = element.tag.removeprefix("{").rpartition("}")
                if address in _PREFIXES and _PREFIXES[address] != "rdf":
                    found.setdefault(f"{_PREFIXES[address]}:{local}", element)
    return found


def texts(element: Element) -> list[str]:
    """A property's text, or the text of each item of its list. Empty ones are left out."""
    items = list(element.iter(tag("rdf:li"))) or [element]
    return [text for item in items if (text := (item.text or "").strip())]


def new_property(name: str, values: Iterable[str]) -> Element:
    """A property with these texts, without the control characters that XML forbids."""
    values = ["".join(c for c in text if c >= " " and c not in "\ufffe\uffff") for text in values]
    if name not in _LISTS:
        return _holding(tag(name), values[0])
    element = Element(tag(name))
    items = ElementTree.SubElement(element, tag(f"rdf:{_LISTS[name]}"))
    if _LISTS[name] == "Alt":
        ElementTree.SubElement(items, tag("rdf:li"), {_LANGUAGE: "x-default"}).text = values[0]
    else:
        items.extend(_holding(tag("rdf:li"), text) for text in values)
    return element


def packet_of(chosen: Mapping[str, Element]) -> bytes:
    """A new packet that holds these properties; empty if there are none."""
    if not chosen:
        return b""
    root = Element(tag("x:xmpmeta"))
    rdf = ElementTree.SubElement(root, tag("rdf:RDF"))
    description = ElementTree.SubElement(rdf, tag("rdf:Description"), {tag("rdf:about"): ""})
    for element in map(copy.copy, chosen.values()):
        element.tail = None
        description.append(element)
    return f"{_START}{ElementTree.tostring(root, 'unicode')}{_END}".encode()


def _holding(name: str, text: str) -> Element:
    element = Element(name)
    element.text = text
    return element
