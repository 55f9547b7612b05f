"""Launch time beside a bare viewer, and an idle window's load: python -m scripts.bench.window PICTURE

Needs a display, and Linux for the idle figure.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from PIL import Image

from viewer.rendering.gpu.programs import source

# Both programs end when their first picture has been swapped to the screen.
BARE = """
import os, sys, glfw, moderngl, struct
from PIL import Image
image = Image.open(sys.argv[1]).convert("RGB")
glfw.init()
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
window = glfw.create_window(*map(int, sys.argv[2].split("x")), "bare", None, None)
glfw.make_context_current(window)
gl = moderngl.create_context()
program = gl.program(sys.argv[3], sys.argv[4])
program["rectangle"], program["opacity"] = (-1, 1, 2, -2), 1
gl.texture(image.size, 3, image.tobytes()).use()
square = gl.buffer(struct.pack("8f", 0, 0, 1, 0, 0, 1, 1, 1))
gl.vertex_array(program, [(square, "2f", "position")]).render(moderngl.TRIANGLE_STRIP)
glfw.swap_buffers(window)
gl.finish()
os._exit(0)
"""
OURS = """
import os, sys
from viewer.cli.main import main
def hook(event, arguments):
    # The window's last import. Patching any earlier would change the order in which the program loads.
    if event == "import" and arguments[0] == "viewer.window.input.events":
        sys.modules["viewer.window.controller"].Controller.drawn = lambda self: self.loaded and os._exit(0)
sys.addaudithook(hook)
sys.exit(main([sys.argv[1], "--size", sys.argv[2]]) or "closed before the first picture")
"""


def launch(script: str, *words: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-P", "-c", script, *words], check=True)
    return 1000 * (time.perf_counter() - start)


def idle_share(picture: str, seconds: float = 10) -> float:
    with subprocess.Popen([sys.executable, "-P", "-m", "viewer", picture]) as window:

        def used() -> float:
            threads = Path(f"/proc/{window.pid}/task").glob("*/schedstat")
            return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9

        time.sleep(3)
        before = used()
        time.sleep(seconds)
        share = (used() - before) / seconds
        window.terminate()
    return share


def main(picture: str) -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package is compiled.
    size = "{}x{}".format(*Image.open(picture).size)
    words = (picture, size, source("screen.vert"), source("sprite.frag"))
    runs = [(launch(OURS, *words), launch(BARE, *words)) for _ in range(21)][1:]
    ours, bare = (statistics.median(times) for times in zip(*runs, strict=True))
    print(f"launch to first picture: {ours:.0f} ms, bare {bare:.0f} ms, ratio {ours / bare:.2f}")
    print(f"idle: {100 * idle_share(picture):.2f}% of a core")


if __name__ == "__main__":
    main(sys.argv[1])
