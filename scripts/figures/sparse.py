"""Draw the pictures of docs/sparse-meshes.md from NASA's public-domain portrait in scikit-image."""

import numpy as np
from PIL import Image, ImageDraw
from skimage import data

import viewer
from scripts.arguments import parser_of
from scripts.figures.panels import panels
from viewer.core.arrays import Stored
from viewer.core.pixels import to_stored
from viewer.sparse.interpolators.table import INTERPOLATORS, interpolator
from viewer.sparse.mesh import SparseMesh

SIDE, VERTICES = 256, 1024


def wireframe(mesh: SparseMesh) -> Stored:
    sheet = Image.new("L", (4 * SIDE, 4 * SIDE), 255)
    for corners in mesh.corners * 4:
        ImageDraw.Draw(sheet).line([*corners.ravel(), *corners[0]], 0, 2)
    return np.asarray(sheet.reduce(4))


def close_up(mesh: SparseMesh, name: str) -> Stored:
    y, x = (np.indices((SIDE, SIDE)).reshape(2, -1) + 0.5) / 2
    return to_stored(interpolator(mesh, name)(x + 50, y + 50).reshape(SIDE, SIDE, 3), np.uint8)


def main() -> None:
    picture = data.astronaut()[:SIDE, 100 : 100 + SIDE]
    plain, flipped = (viewer.triangulate(picture, VERTICES, flip=flip) for flip in (False, True))
    grid = Image.fromarray(picture).resize((32, 32), Image.Resampling.LANCZOS)
    enlarged = np.asarray(grid.resize((SIDE, SIDE), Image.Resampling.LANCZOS))
    first = {"a grid of 1,024 samples": enlarged, "1,024 vertices, Delaunay": plain.pixels()}
    second = {"the original": picture, "Delaunay's triangles": wireframe(plain)}
    rows = [first | {"the same, flipped": flipped.pixels()}, second | {"after flips": wireframe(flipped)}]
    panels("sparse-mesh.jpg", rows)
    halves = INTERPOLATORS[:3], INTERPOLATORS[3:]
    panels("sparse-interpolators.jpg", [{name: close_up(plain, name) for name in half} for half in halves])


if __name__ == "__main__":
    parser_of(__doc__).parse_args()
    main()
