"""SVG and SVGZ, drawn by resvg. It never uses a network, and is shown no link to another file."""

import math
import os
import re
import zlib
from typing import Any, BinaryIO
from xml.etree import ElementTree

import imagecodecs

from viewer.core.errors import ViewerError
from viewer.core.files import ASSETS
from viewer.core.pixels import Size
from viewer.images.readers.reader import Decoded, Header, Reader
from viewer.images.readers.svg.resvg import drawn_by_resvg

_SIDE = 3840  # pixels along the longer side, which fill a 4K screen
_MOST_MEMORY = 2 << 30  # bytes that resvg may take to draw at that size or less
_MOST_INFLATED = 1 << 28  # bytes
_NAMESPACE = "{http://www.w3.org/2000/svg}"
_UNITS = {
    "": 1,
    "px": 1,
    "pt": 4 / 3,
    "pc": 16,
    "mm": 96 / 25.4,
    "cm": 96 / 2.54,
    "in": 96,
    "em": 16,
    "ex": 8,
}
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# For text whose own fonts are missing, which resvg would otherwise leave out.
_FALLBACK_FONT = "DejaVu Sans"


class SvgReader(Reader):
    format = "SVG"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        data = self.bytes_at(0)
        if data.startswith(b"\x1f\x8b"):
            data = zlib.decompressobj(wbits=31).decompress(data, _MOST_INFLATED)
        self.root = ElementTree.fromstring(data)  # It fetches no entity, and limits how far they expand.
        if self.root.tag == "svg":  # People leave out the namespace, which resvg needs.
            self.root.set("xmlns", _NAMESPACE[1:-1])
        self.links = _remove_links(self.root)
        self.shape = self._shape()
        self.is_vector = self.shape is not None  # Otherwise its shape is known only once it is drawn.
        self._side = _SIDE
        # Dropping zeros makes the words show in UTF-16 too.
        self._has_variables = bool(re.search(rb"var\(|light-dark\(|:root", data.replace(b"\0", b"")))

    def _shape(self) -> tuple[float, float] | None:
        """The drawing's width and height, if it states them. It then gets a view box, so that it scales."""
        width, height = (_length(self.root.get(name, "")) for name in ("width", "height"))
        box = [float(number) for number in re.findall(_NUMBER, self.root.get("viewBox", ""))]
        if len(box) == 4 and min(box[2:]) > 0:
            return (width, height) if width and height else (box[2], box[3])
        if width and height:
            self.root.set("viewBox", f"0 0 {width} {height}")
            return width, height
        return None

    def _size(self, side: int) -> Size:
        width, height = self.shape or (1, 1)
        longer = max(width, height)
        return max(round(width / longer * side), 1), max(round(height / longer * side), 1)

    def draw_at(self, side: int) -> None:
        self._side = side

    def header(self, page: int) -> Header:
        return Header(self._size(self._side), 4)

    def read(self, page: int) -> Decoded:
        return self._drawn(self._side)

    def reduced(self, side: int) -> Decoded | None:
        # A preview would only delay the refusal of the whole drawing.
        _check_filters(self.root, self._size(_SIDE), _MOST_MEMORY)
        return self._drawn(side) if self.shape else None

    def _drawn(self, side: int) -> Decoded:
        memory = _MOST_MEMORY * max(math.prod(self._size(side)) // _SIDE**2, 1)
        _check_filters(self.root, self._size(side), memory)
        if self._has_variables:
            from viewer.images.readers.svg.styles import resolve_variables

            resolve_variables(self.root)
            self._has_variables = False
        options: dict[str, Any] = {"skip_system_fonts": True}
        if self.root.find(".//{*}text") is not None:
            options = {"font_dirs": [str(ASSETS)], "font_family": _FALLBACK_FONT}
            options |= dict.fromkeys(("serif_family", "sans_serif_family"), _FALLBACK_FONT)
        if self.shape:
            self.root.attrib.update(zip(("width", "height"), map(str, self._size(side)), strict=True))
        else:  # resvg finds the size from what is drawn.
            options |= {"width": side, "height": side}
        options |= {
            "svg_string": ElementTree.tostring(self.root, "unicode"),
            "resources_dir": os.devnull,
            "languages": [_language(self.root)],
        }
        samples = imagecodecs.png_decode(drawn_by_resvg(options, memory))
        return Decoded(samples, depth="vectors", remark=self._remark(), left_out="its vectors")

    def _remark(self) -> str:
        remarks = []
        if self.links:
            remarks.append("it links to other files, which are not loaded")
        if any("".join(html.itertext()).strip() for html in self.root.iterfind(".//{*}foreignObject")):
            remarks.append("its HTML text is not drawn, so labels may be shortened or missing")
        return "; ".join(remarks)


def _check_filters(root: ElementTree.Element, size: Size, memory: int) -> None:
    """Refuse at once what would take seconds to run out of memory: resvg keeps each step of a filter."""
    steps = max(map(len, root.iterfind(".//{*}filter")), default=0)
    # A filter on a small shape takes far less than this estimate, so it is allowed twice the limit.
    if steps * 4 * math.prod(size) > 2 * memory:
        raise ViewerError(
            "a filter of {} steps would need over {} GB at {}x{}".format(steps, memory >> 30, *size)
        )


def _language(root: ElementTree.Element) -> str:
    """Which of a drawing's translations to show: the user's, or else English or its untranslated text."""

    def languages(element: ElementTree.Element) -> list[str]:
        return re.findall(r"(?:^|,)\s*([a-zA-Z]+)", element.get("systemLanguage", ""))

    offered = [language for element in root.iter() for language in languages(element)]
    locale = os.environ.get("LC_ALL") or os.environ.get("LC_MESSAGES") or os.environ.get("LANG", "")
    if (own := re.split(r"[_.@]", locale)[0]) in offered:
        return own
    if "en" not in offered:
        for switch in root.iterfind(".//{*}switch"):
            if len(switch) and all(map(languages, switch)):  # It would show nothing at all in English.
                return languages(switch[0])[0]
    return "en"


def _name(qualified: str) -> str:
    return qualified.rpartition("}")[2]


def _length(text: str) -> float:
    """In pixels; 0 for a percentage, or anything else that has no length of its own."""
    match = re.fullmatch(rf"\s*({_NUMBER})([a-z]*)\s*", text)
    return max(float(match[1]) * _UNITS.get(match[2], 0), 0) if match else 0


def _remove_links(root: ElementTree.Element) -> int:
    """Remove every reference that is not to embedded data or to an element of the file, and count them."""
    own = {f"#{element.get('id')}" for element in root.iter()}
    count = 0
    for element in root.iter():
        for name in [name for name in element.attrib if _name(name) == "href"]:
            target = element.attrib[name].strip()
            is_inside = target in own and _name(element.tag) != "image"
            if not is_inside and not re.match(r"(?i)data:[^,#]*,", target):
                del element.attrib[name]
                if _name(element.tag) != "a" and not target.startswith("#"):
                    count += 1
    return count
