"""ddtview triangulate: keep a picture as a sparse mesh."""

import argparse
from pathlib import Path

from viewer.cli import values
from viewer.cli.inputs import read_input
from viewer.cli.outputs import check_outputs
from viewer.core.errors import UsageError, ViewerError, import_extra
from viewer.core.text import printable
from viewer.images.writers.ply import save_ply
from viewer.sparse.building.triangulate import COLOURS, DEFAULT_VERTICES, fidelity, triangulate


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="a picture")
    parser.add_argument("output", metavar="OUT.ply", help="the mesh, which ddtview shows like any picture")
    parser.add_argument(
        "--vertices",
        type=values.count,
        metavar="N",
        help=f"use at most this many (default: {DEFAULT_VERTICES}, or no limit with --psnr)",
    )
    parser.add_argument("--psnr", type=values.positive, metavar="DB", help="use the fewest that reach this")
    parser.add_argument(
        "--colour",
        choices=COLOURS,
        default="shared",
        help="one mesh (default), a mesh for each channel, or their co-triangulation",
    )
    parser.add_argument("--no-flip", dest="flip", action="store_false", help="keep Delaunay's diagonals")


def run(args: argparse.Namespace) -> int:
    output = Path(args.output)
    if output.suffix.lower() != ".ply":
        raise UsageError(f"{output}: a mesh's name must end in .ply")
    check_outputs([output], [args.input])
    import_extra("trimesh", "studio", "writing a sparse mesh")  # If it is missing, fail before the slow work.
    pixels = read_input(args.input).pixels
    if min(pixels.shape[:2]) < 2:
        raise ViewerError(f"{args.input}: a mesh needs a picture of at least 2x2 pixels")
    mesh = triangulate(
        pixels, args.vertices, psnr=args.psnr, colour=args.colour, flip=args.flip, progress=True
    )
    save_ply(mesh, output, overwrite=args.overwrite)
    count = sum(len(sheet.points) for sheet in mesh.planes or (mesh,))
    summary = f"{count:,} vertices, {fidelity(pixels, mesh):.2f} dB, {output.stat().st_size:,} bytes"
    print(printable(f"{output}: {summary}"))
    return 0
