"""What a new file says about its subject and its makers, gathered from XMP and from the older standards.

Only what is listed here passes on. So a preview, a serial number or an editor's history never does.
"""

import contextlib
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from viewer.images.metadata import iptc, xmp
from viewer.images.metadata.exif import Exif, as_text

# XMP's properties, by the start of their names.
_DESCRIPTION = (
    *("dc:title", "dc:description", "dc:subject", "photoshop:Headline", "xmp:Rating", "xmp:Label"),
    *("lr:hierarchicalSubject", "digiKam:TagsList", "Iptc4xmpCore:AltText", "Iptc4xmpCore:ExtDescr"),
    *("dc:creator", "dc:rights", "xmpRights:", "cc:", "plus:", "photoshop:Credit", "photoshop:Source"),
    *("photoshop:AuthorsPosition", "photoshop:CaptionWriter", "Iptc4xmpExt:DigitalSourceType", "GPano:"),
)
_LOCATION = (
    *("photoshop:City", "photoshop:State", "photoshop:Country", "Iptc4xmpCore:Location"),
    *("Iptc4xmpCore:CountryCode", "Iptc4xmpExt:Location", "exif:GPS"),
)
# The properties that hold what older standards keep in IPTC's datasets, and in Windows's own EXIF tags.
_FROM_IPTC = {
    5: "dc:title", 25: "dc:subject", 80: "dc:creator", 85: "photoshop:AuthorsPosition", 90: "photoshop:City",
    92: "Iptc4xmpCore:Location", 95: "photoshop:State", 100: "Iptc4xmpCore:CountryCode",
    101: "photoshop:Country", 105: "photoshop:Headline", 110: "photoshop:Credit", 115: "photoshop:Source",
    116: "dc:rights", 120: "dc:description", 122: "photoshop:CaptionWriter",
}  # fmt: skip
_FROM_WINDOWS = {40091: "dc:title", 40092: "dc:description", 40094: "dc:subject"}
_FROM_PNG = {"Title": "dc:title", "Description": "dc:description"}
_WINDOWS_RATING = 18246


def properties_of(packet: bytes, datasets: bytes, tags: Exif, texts: Mapping[str, str]) -> dict[str, Element]:
    """A packet's properties, and as further ones whatever only IPTC's datasets, EXIF or `texts` say.

    `texts` are the format's own, under PNG's keywords.
    """
    found: dict[str, Element] = {}
    with contextlib.suppress(ValueError):  # Like a damaged EXIF tag, a damaged packet says nothing.
        found = xmp.properties(xmp.parse(packet))
    for name, values in _said_elsewhere(datasets, tags, texts):
        values = [value for value in values if value]
        if values and name not in found:
            found[name] = xmp.new_property(name, values)
    return found


def packet_for_copy(properties: Mapping[str, Element], keep_location: bool) -> bytes:
    """A packet of those properties that pass on. The name of a place counts as location."""
    wanted = (*_DESCRIPTION, *_LOCATION) if keep_location else _DESCRIPTION
    return xmp.packet_of({name: element for name, element in properties.items() if name.startswith(wanted)})


def _said_elsewhere(block: bytes, tags: Exif, texts: Mapping[str, str]) -> Iterator[tuple[str, list[str]]]:
    """Properties and their texts, from the most trusted place to the least."""
    datasets = list(iptc.datasets(block))
    for number, name in _FROM_IPTC.items():
        yield name, [as_text(contents) for each, contents in datasets if each == number]
    for keyword, name in _FROM_PNG.items():
        yield name, [texts.get(keyword, "")]
    for tag, name in _FROM_WINDOWS.items():
        text = tags.data(tag).decode("utf-16-le", "replace").rstrip("\0")
        yield name, [part.strip() for part in text.split(";")] if name == "dc:subject" else [text]
    if rating := tags.number(_WINDOWS_RATING):
        yield "xmp:Rating", [f"{rating:g}"]
