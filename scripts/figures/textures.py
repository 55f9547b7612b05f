"""Draw the pictures of docs/textures.md from the CC0 photographs that come with scikit-image."""

import numpy as np
from PIL import Image, ImageDraw, ImageOps
from skimage import data

import viewer
from scripts.arguments import parser_of
from scripts.figures.panels import panels
from viewer.core.arrays import Stored

SIDE = 256


def halved(pixels: Stored) -> Stored:
    return np.asarray(Image.fromarray(pixels).reduce(2))


def main() -> None:
    samples = {name: halved(getattr(data, name)())[80:180, 80:180] for name in ("gravel", "grass", "brick")}
    gravel, grass, brick = samples.values()
    size = (SIDE, SIDE)
    rows = [
        {name: sample}
        | {search: viewer.texture(sample, size, search=search) for search in ("exhaustive", "pso")}
        for name, sample in (("gravel", gravel), ("brick", brick))
    ]
    panels("texture-searches.jpg", rows)

    cat = np.asarray(Image.fromarray(data.chelsea()[:, 80:380]).resize(size))
    regions, mask = Image.new("L", size), Image.new("L", size)
    ImageDraw.Draw(regions).line([(-20, 230), (90, 160), (150, 90), (280, 40)], 255, 70, "curve")
    ImageDraw.Draw(mask).ellipse((70, 90, 190, 170), 255)
    damaged = np.maximum(halved(data.gravel()), np.asarray(mask))
    lawn = np.asarray(ImageOps.colorize(Image.fromarray(grass), "#031", "#be6"))
    first = {
        "--tile, 128x128 laid four times": np.tile(viewer.texture(gravel, (128, 128), tile=True), (2, 2)),
        "a hole": damaged,
        "--hole": viewer.texture(damaged, hole=np.asarray(mask)),
    }
    second = {
        "--transfer": viewer.texture(grass, transfer=cat),
        "--regions": viewer.texture([lawn, gravel], regions=np.asarray(regions)),
        "--tilt 55,0 --rotate 30": viewer.texture(gravel, size, tilt=(55, 0), rotate=30),
    }
    panels("texture-tasks.jpg", [first, second])


if __name__ == "__main__":
    parser_of(__doc__).parse_args()
    main()
