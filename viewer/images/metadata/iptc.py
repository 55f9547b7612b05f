"""IPTC's datasets, and the Photoshop resources in which JPEG and TIFF files carry them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

PHOTOSHOP_MARK = b"Photoshop 3.0\0"  # at the start of each JPEG segment that holds resources
DATASETS = 1028  # the resource that holds IPTC's

_DATASET = re.compile(rb"\x1c\x02(.)(..)", re.DOTALL)  # then its number and its length


class Resource(NamedTuple):
    number: int
    contents: bytes
    whole: bytes  # with its header and padding


def resources(block: bytes) -> Iterator[Resource]:
    """Photoshop's image resources, as far as they are readable."""
    start = 0
    while block.startswith(b"8BIM", start) and start + 12 <= len(block):
        after_name = start + 6 + (block[start + 6] + 2) // 2 * 2  # The name is counted, and padded to even.
        length = int.from_bytes(block[after_name : after_name + 4])
        end = after_name + 4 + length + length % 2
        contents = block[after_name + 4 : after_name + 4 + length]
        yield Resource(int.from_bytes(block[start + 4 : start + 6]), contents, block[start:end])
        start = end


def datasets(block: bytes) -> Iterator[tuple[int, bytes]]:
    """The number and contents of each dataset of the application record, bare or among resources."""
    if found := list(resources(block.replace(PHOTOSHOP_MARK, b""))):
        block = b"".join(each.contents for each in found if each.number == DATASETS)
    end = 0
    while match := _DATASET.search(block, end):
        end = match.end() + int.from_bytes(match[2])
        if match[1][0]:  # 0 is the record's version.
            yield match[1][0], block[match.end() : end]
