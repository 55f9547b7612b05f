"""Draw docs/images/methods.jpg: one small crop of a photograph, enlarged by every method.

The photograph is NASA's public-domain portrait of Eileen Collins, as scikit-image bundles it.
"""

import tempfile
from pathlib import Path

from PIL import Image
from skimage import data

import viewer
from scripts.arguments import parser_of
from viewer.core.files import written_whole
from viewer.measure.plots import plotted
from viewer.measure.quality.reductions import REDUCTIONS
from viewer.methods.table import METHODS

OUTPUT = Path(__file__).resolve().parents[2] / "docs" / "images" / "methods.jpg"
CENTRE, ZOOM, SIDE = (
    (146, 186),
    6,
    240,
)  # in the halved photograph; output pixels to one of its own; of a crop
ACROSS = 4


def draw(path: Path) -> None:
    photograph = data.astronaut()
    small = REDUCTIONS["bicubic"].reduce(photograph, 2)
    before = viewer.View(zoom=ZOOM / 2, center=(2 * CENTRE[0], 2 * CENTRE[1]))
    crops = {"before it was halved": viewer.render(photograph, before, (SIDE, SIDE), "lanczos")}
    for method in (name for name in METHODS if name != "best"):  # Here that is `refined`.
        crops[method] = viewer.render(small, viewer.View(zoom=ZOOM, center=CENTRE), (SIDE, SIDE), method)

    width, height = SIDE + 6, SIDE + 26
    rows = -(-len(crops) // ACROSS)
    with plotted(path, (ACROSS * width / 100, rows * height / 100)) as figure:
        figure.set_layout_engine("none")
        for index, (label, crop) in enumerate(crops.items()):
            left, bottom = index % ACROSS * width + 3, (rows - 1 - index // ACROSS) * height
            figure.figimage(crop, left, bottom + 23)
            figure.text(left, bottom + 7, label, transform=None, fontsize=10)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, written_whole(OUTPUT) as draft:
        draw(Path(folder, "sheet.png"))
        Image.open(Path(folder, "sheet.png")).convert("RGB").save(draft, quality=95, subsampling="4:4:4")


if __name__ == "__main__":
    parser_of(__doc__).parse_args()
    main()
