"""Models in ddtview beside their bare runs: python -m scripts.bench.models KODAK_FOLDER TABLE MODEL...

seams   PSNR against the model's run on the whole picture, for the middles of the first six pictures
scores  mean PSNR on those after a bicubic reduction: the whole run's, and ddtview's
speed   a warm viewer.render of a 960x540 picture at the model's factor, in turns with the bare model
"""

import statistics
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

import viewer
from scripts.arguments import parser_with_kodak
from scripts.bench.common import Rows, seconds
from viewer.core.arrays import Bytes
from viewer.core.inference.sessions import runtime
from viewer.core.pixels import quantise
from viewer.core.text import markdown
from viewer.measure.bench.run import at_size

PICTURES = 6
SEAMS_SIDE = 384  # It holds a crossing of four sections.


class Model:
    """An RGB model of any size, run as its library's own examples run it, and through ddtview."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._run = _loaded(path)
        self.factor = len(self.bare(np.zeros((64, 64, 3), np.uint8))) // 64

    def bare(self, pixels: Bytes) -> Bytes:
        batch = np.ascontiguousarray(np.moveaxis(pixels, 2, 0)[None], np.float32) / 255
        return quantise(np.moveaxis(self._run(batch)[0], 0, 2), np.uint8)

    def rendered(self, pixels: Bytes) -> Bytes:
        return viewer.render(pixels, viewer.View(self.factor), method=str(self.path))


def _loaded(path: Path) -> Callable[[np.ndarray], np.ndarray]:
    if path.suffix == ".onnx":
        session = runtime().InferenceSession(str(path), providers=["CPUExecutionProvider"])
        return lambda batch: session.run(None, {session.get_inputs()[0].name: batch})[0]
    import spandrel
    import torch

    network = spandrel.ModelLoader().load_from_file(path).eval()
    return lambda batch: network(torch.from_numpy(batch)).numpy()


def psnr(first: Bytes, second: Bytes) -> float:
    return float(10 * np.log10(255**2 / np.mean((first.astype(float) - second) ** 2)))


def seams(models: list[Model], pictures: list[Bytes]) -> Rows:
    yield ["model", "least PSNR, dB", "mean"]
    corners = [[(side - SEAMS_SIDE) // 2 for side in pixels.shape[:2]] for pixels in pictures]
    middles = [each[y:, x:][:SEAMS_SIDE, :SEAMS_SIDE] for each, (y, x) in zip(pictures, corners, strict=True)]
    for model in models:
        figures = [psnr(model.bare(pixels), model.rendered(pixels)) for pixels in middles]
        yield [model.path.name, f"{min(figures):.1f}", f"{statistics.fmean(figures):.1f}"]


def scores(models: list[Model], pictures: list[Bytes]) -> Rows:
    yield ["model", "whole run, dB", "ddtview"]
    for model in models:
        figures = []
        for picture in pictures:
            height, width = (side // model.factor for side in picture.shape[:2])
            truth = picture[: height * model.factor, : width * model.factor]
            small = np.asarray(Image.fromarray(truth).resize((width, height), Image.Resampling.BICUBIC))
            figures.append([psnr(truth, enlarge(small)) for enlarge in (model.bare, model.rendered)])
        yield [model.path.name, *(f"{mean:.3f}" for mean in np.mean(figures, axis=0))]


def speed(models: list[Model], pictures: list[Bytes], size: tuple[int, int] = (960, 540)) -> Rows:
    yield ["model", "bare, s", "viewer.render, s", "ratio"]
    pixels = at_size(pictures[0], size)

    def both(model: Model) -> list[float]:
        return [seconds(lambda: model.bare(pixels)), seconds(lambda: model.rendered(pixels))]

    for model in models:
        for warm_up in (model.bare, model.rendered):
            warm_up(pixels[:200, :200])
        bare, ours = both(model)  # One turn, since a transformer takes a minute.
        yield [model.path.name, f"{bare:.2f}", f"{ours:.2f}", f"{ours / bare:.2f}"]


def main() -> None:
    tables: dict[str, Callable[[list[Model], list[Bytes]], Rows]]
    tables = {"seams": seams, "scores": scores, "speed": speed}
    parser = parser_with_kodak(__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("models", metavar="MODEL", nargs="+", type=Path)
    args = parser.parse_args()
    pictures = [viewer.load(path).pixels for path in sorted(args.kodak.glob("*.png"))[:PICTURES]]
    print(markdown(tables[args.table](list(map(Model, args.models)), pictures)))


if __name__ == "__main__":
    main()
