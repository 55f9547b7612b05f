"""Draw docs/images/relief.jpg: python -m scripts.figures.relief"""

import numpy as np
from skimage import data

import viewer
from scripts.arguments import parser_of
from scripts.figures.panels import panels
from viewer.core.pixels import quantise

SIZE = (400, 300)


def main() -> None:
    photograph = data.coffee()
    y, x = np.mgrid[-3:3:150j, -4:4:200j]
    ripples = 40 * np.sinc(np.hypot(x, y)) + 2 * x
    ripples[120:132, 60:85] = np.nan
    whole = viewer.render(photograph, viewer.View(0.55, 15, (48, 0)), SIZE, "ddt", relief=30)
    close = viewer.View(15, 10, (42, 0), (372, 290))
    mesh = viewer.render(photograph, close, SIZE, "ddt", relief=5, split="nearest", wireframe="directions")
    plot = viewer.render(ripples, viewer.View(1.4, 25, (58, 0)), SIZE, "ddt", relief=70, colormap="viridis")
    row = {
        "a photograph": whole,
        "nearest, and ddt's triangles": mesh,
        "floats, with NaN": quantise(plot, np.uint8),
    }
    panels("relief.jpg", [row])


if __name__ == "__main__":
    parser_of(__doc__).parse_args()
    main()
