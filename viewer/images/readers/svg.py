"""SVG and SVGZ, drawn by resvg. It never uses a network, and is shown no link to another file."""

import json
import os
import re
import subprocess
import sys
import zlib
from typing import Any, BinaryIO
from xml.etree import ElementTree

import imagecodecs

from viewer.core.errors import ViewerError
from viewer.core.files import ASSETS
from viewer.core.pixels import Size
from viewer.images.readers.reader import Decoded, Header, Reader

_SIDE = 3840  # pixels along the longer side, which fill a 4K screen
_PATIENCE = 60  # seconds
_DRAWING = """
import json, sys, resvg_py
sys.stdout.buffer.write(resvg_py.svg_to_bytes(dpi=96, **json.load(sys.stdin)))
"""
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

    def header(self, page: int) -> Header:
        return Header(self._size(_SIDE), 4)

    def read(self, page: int) -> Decoded:
        return self._drawn(_SIDE)

    def reduced(self, side: int) -> Decoded | None:
        return self._drawn(side) if self.shape else None

    def _drawn(self, side: int) -> Decoded:
        options: dict[str, Any] = {"skip_system_fonts": True}
        if any(_name(element.tag) == "text" for element in self.root.iter()):
            options = {"font_dirs": [str(ASSETS)], "font_family": _FALLBACK_FONT}
            options |= dict.fromkeys(("serif_family", "sans_serif_family"), _FALLBACK_FONT)
        if self.shape:
            self.root.attrib.update(zip(("width", "height"), map(str, self._size(side)), strict=True))
        else:  # resvg finds the size from what is drawn.
            options |= {"width": side, "height": side}
        options |= {"svg_string": ElementTree.tostring(self.root, "unicode"), "resources_dir": os.devnull}
        encoded = _by_resvg(options)
        remark = "it links to other files, which are not loaded" if self.links else ""
        return Decoded(
            imagecodecs.png_decode(encoded), depth="vectors", remark=remark, left_out="its vectors"
        )


def _by_resvg(options: dict[str, Any]) -> bytes:
    """A PNG, from a process of its own: the binding holds the interpreter, and would freeze a window."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _DRAWING],
            input=json.dumps(options).encode(),
            capture_output=True,
            timeout=_PATIENCE,
        )
    except subprocess.TimeoutExpired:
        raise ViewerError(f"it takes over {_PATIENCE} s to draw") from None
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ViewerError(f"resvg cannot draw it: {last_words.split(': ', 1)[-1] or 'it crashed'}")
    return done.stdout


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
                count += _name(element.tag) != "a" and not target.startswith("#")
    return count
