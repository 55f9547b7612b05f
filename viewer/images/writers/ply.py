"""Sparse meshes as PLY files. docs/sparse-meshes.md describes the format."""

import warnings

import numpy as np

from viewer.core.arrays import Bytes, Stored
from viewer.core.errors import ViewerWarning, import_extra
from viewer.core.files import PathLike, written_whole
from viewer.core.pixels import quantise, white_level
from viewer.core.replacing import Replacer
from viewer.images.readers.ply import VERSION
from viewer.sparse.mesh import SparseMesh


def save_ply(mesh: SparseMesh, path: PathLike, *, overwrite: bool = False) -> None:
    """Write the whole file, or raise ViewerError and leave `path` as it was.

    A file that is in the way goes to the trash, with a ViewerWarning, unless `overwrite` is true.
    """
    data = encode_ply(mesh)
    lines: list[str] = []
    replacer = Replacer(lambda name, words: lines.append(f"{name}: {words}"), overwrite)
    with written_whole(path, replacer.place) as draft:
        draft.write_bytes(data)
    for line in lines:
        warnings.warn(line, ViewerWarning, stacklevel=2)


def encode_ply(mesh: SparseMesh) -> bytes:
    trimesh = import_extra("trimesh", "studio", "writing a sparse mesh")
    sheets = mesh.planes or (mesh,)
    width, height = mesh.size
    counts = [len(sheet.points) for sheet in sheets]
    x, y = np.vstack([sheet.points for sheet in sheets]).T
    colours = np.vstack([sheet.colours for sheet in sheets])
    if colours.dtype.kind == "f":
        colours = colours.astype(np.float32)
    faces = np.vstack([sheet.triangles + sum(counts[:k]) for k, sheet in enumerate(sheets)])
    # Programs for meshes have y upwards: flip the picture, so that it stands upright and faces +z.
    model = trimesh.Trimesh(
        np.stack([x, height - y, np.repeat(np.arange(len(sheets)), counts)], axis=1),
        faces[:, ::-1],
        vertex_colors=_rgba(colours),
        process=False,
    )
    if colours.dtype != np.uint8:
        model.vertex_attributes.update({f"value{k}": values for k, values in enumerate(colours.T)})
    comments = (
        f"comment ddtview version {VERSION}\n"
        f"comment ddtview size {width} {height}\n"
        f"comment ddtview channels {mesh.colours.shape[1]} {colours.dtype.name} "
        f"{'separate' if mesh.planes else 'shared'}\n"
    )
    return bytes(model.export(file_type="ply")).replace(b"element", comments.encode() + b"element", 1)


def _rgba(colours: Stored) -> Bytes:
    eight = quantise(colours / white_level(colours.dtype), np.uint8)
    eight = np.pad(eight, ((0, 0), (0, eight.shape[1] % 2)), constant_values=255)
    return eight if eight.shape[1] == 4 else eight[:, [0, 0, 0, 1]]
