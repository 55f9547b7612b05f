"""The relief's frame rate, and a program's updates on the screen: python -m scripts.bench.demos PICTURE

Name parts after the picture to run only those. `updates` needs Xvfb and openbox.
"""

import statistics
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from scripts.arguments import add_names, parser_of
from scripts.bench.common import Rows
from scripts.bench.screen import virtual_screen
from viewer.core.geometry import Box
from viewer.core.renderer import Renderer
from viewer.core.text import markdown
from viewer.core.view import View
from viewer.rendering.gpu.frame_texture import FrameTexture
from viewer.rendering.pipeline import DrawRequest, offscreen_pipeline
from viewer.rendering.scene import Scene

_SIZE = (1280, 720)
_TURNS = 5

# Updates at the given rate, with a middle row that differs each time. It logs how long each call took.
_CALLER = """
import itertools, sys, time
import numpy as np, viewer

frame, log, hertz = np.load(sys.argv[1]), open(sys.argv[2], "w", buffering=1), float(sys.argv[3])
window = viewer.show(frame, size=(1280, 720), block=False)
for number in itertools.count():
    frame[330:390, :, 1] = 50 + number % 199
    start = time.perf_counter()
    window.update(frame)
    print(time.perf_counter() - start, file=log)
    time.sleep(max(0, start + 1 / hertz - time.perf_counter()))
"""


def relief(picture: Image.Image, seconds: float) -> Rows:
    """The whole picture is in view, turning under a tilt, so that both draw the very same triangles."""
    yield ["picture", "triangles, flat", "in relief", "frames a second, flat", "in relief", "ratio"]
    pipeline = offscreen_pipeline()
    painter = pipeline.painter

    def turning(request: DrawRequest) -> tuple[int, float]:
        """A frame's triangles, and the frames a second."""
        texture = FrameTexture(painter, Box(0, 0, *_SIZE))
        pipeline.draw(request, texture.target)
        painter.context.finish()
        before, frames, start = painter.drawn.triangles, 0, time.perf_counter()
        while (elapsed := time.perf_counter() - start) < seconds / _TURNS:
            pipeline.draw(replace(request, view=replace(request.view, rotate=frames % 20)), texture.target)
            painter.context.finish()
            frames += 1
        texture.release()
        return round((painter.drawn.triangles - before) / frames), frames / elapsed

    for width in (80, 200, 440):
        scene = Scene(np.asarray(picture.resize((width, width * 9 // 16), Image.Resampling.LANCZOS)))
        view = View(880 / width, tilt=(35, 0))
        flat = DrawRequest(scene, view, _SIZE, scene.method("ddt"), renderer=Renderer.MESH)
        requests = flat, replace(flat, relief=width / 20)
        turns = [[pipeline.on_context(partial(turning, each)) for each in requests] for _ in range(_TURNS)]
        triangles, rates = np.median(turns, axis=0).T
        figures = [*(f"{count:,.0f}" for count in triangles), *(f"{rate:.0f}" for rate in rates)]
        yield ["{}x{}".format(*scene.size), *figures, f"{rates[1] / rates[0]:.2f}"]


def updates(picture: Image.Image, seconds: float) -> Rows:
    """1280x720 RGB arrays, counted as they reach the screen."""
    yield ["calls a second", "pictures a second on the screen", "median call, ms"]
    with tempfile.TemporaryDirectory() as folder:
        frame, log = Path(folder, "frame.npy"), Path(folder, "log")
        np.save(frame, np.asarray(picture.resize(_SIZE)))
        for hertz in ("30", "60", "200"):
            with (
                virtual_screen() as screen,
                screen.running([sys.executable, "-c", _CALLER, frame, log, hertz]),
            ):
                screen.seconds_until(screen.shows_anything)
                screen.key("F12")  # Any key ends the hint.
                time.sleep(1)
                shown = len(screen.changes(seconds)) / seconds
                calls = statistics.median(map(float, log.read_text().split()))
            yield [hertz, f"{shown:.1f}", f"{1000 * calls:.2f}"]


def main() -> None:
    parts = {part.__name__: part for part in (relief, updates)}
    parser = parser_of(__doc__)
    parser.add_argument("picture", metavar="PICTURE")
    parser.add_argument("--seconds", type=float, default=5, help="for each figure (default: 5)")
    add_names(parser, parts)
    args = parser.parse_intermixed_args()
    picture = Image.open(args.picture).convert("RGB")
    for name in args.names:
        print(markdown(list(parts[name](picture, args.seconds))), end="\n\n")


if __name__ == "__main__":
    main()
