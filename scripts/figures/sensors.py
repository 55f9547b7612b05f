"""Draw the pictures of docs/sensors.md, from public-domain photographs in scikit-image."""

import numpy as np
from PIL import Image
from skimage import data

import viewer
from scripts.arguments import parser_of
from scripts.figures.panels import panels
from viewer.core.arrays import Stored
from viewer.measure.quality.demosaicing import mosaic, restore


def crops(pictures: dict[str, Stored], left: int, top: int, side: int) -> dict[str, Stored]:
    zoom = 192 // side
    window = np.s_[top : top + side, left : left + side]
    return {name: pixels[window].repeat(zoom, 0).repeat(zoom, 1) for name, pixels in pictures.items()}


def demosaiced(photograph: Stored) -> dict[str, Stored]:
    truth = np.asarray(Image.fromarray(photograph).reduce(2))
    results = {method: restore(truth, method) for method in ("bilinear", "ddt-difference", "learned")}
    return {"mosaic": mosaic(truth), **results, "original": truth}


def sharpened(truth: Stored) -> dict[str, Stored]:
    photograph = Image.fromarray(truth)
    pan, bands = np.asarray(photograph.convert("L")), np.asarray(photograph.reduce(4))
    results = {method: viewer.pansharpen(pan, bands, method) for method in ("hsv", "fitted")}
    return {"bands": bands.repeat(4, 0).repeat(4, 1), "pan": pan, **results, "original": truth}


def main() -> None:
    astronaut, coffee = data.astronaut(), data.coffee()
    panels(
        "demosaic.png", [crops(demosaiced(astronaut), 58, 164, 48), crops(demosaiced(coffee), 156, 116, 48)]
    )
    panels("pansharpen.png", [crops(sharpened(astronaut), 116, 328, 96)])


if __name__ == "__main__":
    parser_of(__doc__).parse_args()
    main()
