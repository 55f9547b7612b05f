"""A virtual screen under a window manager, watched and driven from outside the programs on it.

Needs Linux, with Xvfb, openbox and libXtst.
"""

import ctypes
import mmap
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from viewer.core.pixels import Size

Bytes = NDArray[np.uint8]
LEFT, RIGHT, WHEEL_UP, WHEEL_DOWN = 1, 3, 4, 5  # X's numbers for the buttons
_POLL = 0.002  # seconds between looks
_STRIDE = 24  # pixels between those that stand for the whole screen
_PATIENCE = 60


class Screen:
    def __init__(self, size: Size, name: str, folder: Path) -> None:
        self.size = size
        self._environment = {
            **{key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"},
            **dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR"], str(folder)),
            "DISPLAY": name,
            "XDG_STATE_HOME": os.devnull,  # Nothing is remembered, so every launch is alike.
            "XDG_SESSION_TYPE": "x11",
        }
        with open(folder / "Xvfb_screen0", "rb") as file:
            mapped = np.frombuffer(mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ), np.uint8)
        self.pixels: Bytes = mapped[-4 * size[0] * size[1] :].reshape(size[1], size[0], 4)[..., 2::-1]
        self._xlib = ctypes.CDLL("libX11.so.6")
        self._xtest = ctypes.CDLL("libXtst.so.6")
        self._xlib.XOpenDisplay.restype = ctypes.c_void_p
        self._display = ctypes.c_void_p(self._xlib.XOpenDisplay(name.encode()))

    @contextmanager
    def running(self, command: Sequence[str | Path]) -> Iterator[subprocess.Popen[bytes]]:
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            command, env=self._environment, stdin=quiet, stdout=quiet, stderr=quiet
        ) as program:
            try:
                yield program
            finally:
                program.kill()

    def key(self, name: str, down: bool | None = None) -> None:
        """Press or release the key with this X name; or, by default, both."""
        code = self._xlib.XKeysymToKeycode(self._display, self._xlib.XStringToKeysym(name.encode())) & 0xFF
        self._send(self._xtest.XTestFakeKeyEvent, code, down)

    def button(self, number: int, down: bool | None = None) -> None:
        self._send(self._xtest.XTestFakeButtonEvent, number, down)

    def point(self, x: float, y: float) -> None:
        self._xtest.XTestFakeMotionEvent(self._display, 0, round(x), round(y), 0)
        self._xlib.XFlush(self._display)

    def fitted(self, picture: Path) -> Bytes:
        """What `shows` looks for: the picture as large as fits, in the middle of a black screen."""
        with Image.open(picture) as image:
            zoom = min(self.size[0] / image.width, self.size[1] / image.height)
            size = round(zoom * image.width), round(zoom * image.height)
            image.draft("RGB", size)
            screen = Image.new("RGB", self.size)
            corner = (self.size[0] - size[0]) // 2, (self.size[1] - size[1]) // 2
            screen.paste(image.resize(size, Image.Resampling.BICUBIC), corner)
        return np.asarray(screen)[::_STRIDE, ::_STRIDE]

    def shows(self, fitted: Bytes) -> bool:
        """Whether the picture is there from top to bottom, however it was filtered."""
        inside = fitted.any(axis=(0, 2))
        errors = np.abs(self.pixels[::_STRIDE, ::_STRIDE][:, inside].astype(int) - fitted[:, inside])
        return bool(np.median(errors.reshape(len(errors), -1), axis=1).max() < 16)

    def shows_anything(self) -> bool:
        """Whether the middle row has more light in it than a pointer or a line of text would give."""
        return bool(np.count_nonzero(self.pixels[self.size[1] // 2, :, 1] > 40) > 300)

    def seconds_until(self, done: Callable[[], bool]) -> float:
        start = time.perf_counter()
        while not done():
            if time.perf_counter() > start + _PATIENCE:
                raise TimeoutError("the screen never showed what was expected")
            time.sleep(_POLL)
        return time.perf_counter() - start

    def changes(
        self, seconds: float, act: Callable[[float], None] = lambda _: None, row: Bytes | None = None
    ) -> list[float]:
        """When the middle row, or another line of `pixels`, changed. `act` is given the time at each look."""
        row = self.pixels[self.size[1] // 2, :, 1] if row is None else row
        last, times, start = row.tobytes(), [], time.perf_counter()
        while (now := time.perf_counter() - start) < seconds:
            act(now)
            if row.tobytes() != last:
                time.sleep(_POLL)  # The row may have been half written.
                last = row.tobytes()
                times.append(now)
            else:
                time.sleep(_POLL)
        return times

    def _send(self, event: Callable[..., int], code: int, down: bool | None) -> None:
        for pressed in (True, False) if down is None else (down,):
            event(self._display, code, pressed, 0)
        self._xlib.XFlush(self._display)

    def close(self) -> None:
        self._xlib.XCloseDisplay(self._display)


@contextmanager
def virtual_screen(size: Size = (1920, 1080)) -> Iterator[Screen]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        words = f"Xvfb -displayfd 1 -screen 0 {size[0]}x{size[1]}x24 -noreset -nolisten tcp -fbdir".split()
        server = stack.enter_context(
            subprocess.Popen([*words, folder], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        )
        stack.callback(server.terminate)
        assert server.stdout
        screen = Screen(size, f":{server.stdout.readline().strip()}", folder)
        stack.callback(screen.close)
        ready = folder / "ready"
        stack.enter_context(screen.running(["openbox", "--startup", f"touch {ready}"]))
        screen.seconds_until(ready.exists)
        screen.point(*size)  # In the middle, the drawn pointer's flicker would count as frames.
        yield screen


def status_megabytes(program: subprocess.Popen[bytes], field: str) -> float:
    """A figure of /proc's: VmRSS for the memory in use, VmHWM for its peak."""
    text = Path(f"/proc/{program.pid}/status").read_text()
    return int(text.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6


def processor_seconds(program: subprocess.Popen[bytes]) -> float:
    """What all its threads have used, even those that have ended."""
    clock = ctypes.c_int()
    ctypes.CDLL(None).clock_getcpuclockid(program.pid, ctypes.byref(clock))
    return time.clock_gettime(clock.value)
