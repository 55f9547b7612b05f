"""Sparse meshes from PLY files. docs/sparse-meshes.md describes the format."""

import io
import re
import warnings
from typing import Any, BinaryIO

import numpy as np

from viewer.core.arrays import Indices, Points, Stored
from viewer.core.errors import ViewerError, import_extra
from viewer.core.pixels import Size
from viewer.images.colour.ranges import UNIT
from viewer.images.readers.reader import Decoded, Header, Reader
from viewer.sparse.mesh import SparseMesh, overlay
from viewer.sparse.triangles import areas, edges, twins

VERSION = 1

_CHANNELS = ("grey", "grey and alpha", "RGB", "RGBA")
# For each number of channels, the properties that hold them at 8 bits.
_HOLDERS = (("red",), ("red", "alpha"), ("red", "green", "blue"), ("red", "green", "blue", "alpha"))
_DEPTHS = {"uint8": "8-bit", "uint16": "16-bit", "float32": "32-bit float"}


class _BrokenError(ViewerError):
    """What is wrong with a file that claims to be ours."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"broken sparse mesh: {cause}")


class PlyReader(Reader):
    """The picture in a mesh from `ddtview triangulate`. Any other PLY file is refused."""

    format = "PLY"

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.size, self.channels, self.dtype, self.separate = _comments(self.bytes_at(0, 1 << 16))

    def header(self, page: int) -> Header:
        return Header(self.size, self.channels, np.dtype(self.dtype).itemsize)

    def read(self, page: int) -> Decoded:
        vertices, faces, colours = _elements(
            self.bytes_at(0), 1 if self.separate else self.channels, self.dtype
        )
        sheets = [
            _sheet(vertices, faces, colours, self.size, z)
            for z in range(self.channels if self.separate else 1)
        ]
        if sum(len(sheet.triangles) for sheet in sheets) != len(faces):
            raise _BrokenError("some triangles lie outside the picture's plane")
        mesh = overlay(sheets)
        depth = f"{_DEPTHS[self.dtype]} {_CHANNELS[self.channels - 1]}, {len(vertices):,} vertices"
        return Decoded(mesh.pixels(), depth=depth, display_range=UNIT, mesh=mesh, left_out="its mesh")


def _comments(content: bytes) -> tuple[Size, int, str, bool]:
    """The size, channel count and type of the picture, and whether each channel has its own mesh."""
    header, ended, _ = content.partition(b"end_header")
    if not ended:
        raise _BrokenError("its header has no end")

    def comment(pattern: str) -> re.Match[str] | None:
        return re.search(rf"^comment ddtview {pattern}\s*$", header.decode("ascii", "replace"), re.MULTILINE)

    if not (version := comment(r"version ([1-9]\d{0,8})")):
        raise ViewerError("a PLY mesh, but not a picture made by 'ddtview triangulate'")
    if int(version[1]) > VERSION:
        raise ViewerError(
            f"mesh format version {version[1]} needs a newer ddtview; this one reads up to {VERSION}"
        )
    size = comment(r"size (\d{1,9}) (\d{1,9})")
    channels = comment(rf"channels ([1-4]) ({'|'.join(_DEPTHS)}) (shared|separate)")
    if not size or not channels or min(int(size[1]), int(size[2])) < 2:
        raise _BrokenError("its comments do not give the picture's size and channels")
    return (int(size[1]), int(size[2])), int(channels[1]), channels[2], channels[3] == "separate"


def _elements(content: bytes, channels: int, dtype: str) -> tuple[Points, Indices, Stored]:
    """The (N, 3) vertices, (M, 3) faces and (N, C) colours."""
    ply = import_extra("trimesh.exchange.ply", "studio", "reading a sparse mesh")
    holders = _HOLDERS[channels - 1] if dtype == "uint8" else [f"value{k}" for k in range(channels)]
    try:
        with warnings.catch_warnings(action="ignore"):
            model: dict[str, Any] = ply.load_ply(io.BytesIO(content), fix_texture=False, skip_materials=True)
            vertices = np.asarray(model["vertices"], np.float32)
            faces = np.asarray(model["faces"], np.int64)
            table = model["metadata"]["_ply_raw"]["vertex"]["data"]
            colours = np.column_stack([table[holder] for holder in holders])
    except Exception as error:  # trimesh lets through whatever its parsing runs into
        raise _BrokenError("it is cut short, or lacks its vertices, colours or faces") from error
    if colours.dtype.name != dtype:
        raise _BrokenError(f"its colours are not {dtype}, as its comments say")
    if faces.ndim != 2 or faces.shape[1] != 3 or ((faces < 0) | (faces >= len(vertices))).any():
        raise _BrokenError("its faces are not triangles of its vertices")
    return vertices, faces, colours.astype(dtype)


def _sheet(vertices: Points, faces: Indices, colours: Stored, size: Size, z: int) -> SparseMesh:
    """The mesh that lies at height `z`, checked to tile the picture."""
    used, triangles = np.unique(faces[(vertices[faces, 2] == z).all(axis=1), ::-1], return_inverse=True)
    points = np.stack([vertices[used, 0], size[1] - vertices[used, 1]], axis=1)
    mesh = SparseMesh(size, points, colours[used], triangles.reshape(-1, 3).astype(np.uint32))
    if not len(used) or not _tiles(mesh):
        raise _BrokenError(f"its triangles do not tile the {size[0]}x{size[1]} picture")
    return mesh


def _tiles(mesh: SparseMesh) -> bool:
    """Whether the triangles tile the picture: none is folded, no inner edge is open, the areas add up."""
    far = np.subtract(mesh.size, 0.5)
    if not ((mesh.points >= 0.5) & (mesh.points <= far)).all():
        return False
    start, end = (mesh.points[ends[twins(mesh.triangles) < 0]] for ends in edges(mesh.triangles))
    on_border = ((start == end) & ((start == 0.5) | (start == far))).any(axis=1)
    area = areas(mesh.corners)
    return bool(
        (area > 0).all() and on_border.all() and np.isclose(area.sum(), np.prod(far - 0.5), rtol=1e-9)
    )
