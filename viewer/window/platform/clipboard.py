"""Pictures and files on the clipboard; glfw has only text. The calls are slow, and raise ViewerError."""

import contextlib
import io
import os
import shutil
import subprocess
from types import ModuleType

import numpy as np

from viewer.core.arrays import Bytes
from viewer.core.errors import ViewerError
from viewer.core.pixels import as_rgba
from viewer.images.picture import Picture

_PATIENCE = 20  # seconds for the program that holds the clipboard to answer


def copy_picture(pixels: Bytes) -> None:
    """Copy (H, W, C) bytes with straight alpha. Linux offers them as image/png."""
    rgba = as_rgba(pixels)
    if _on_wayland():
        from PIL import Image

        png = io.BytesIO()
        Image.fromarray(rgba).save(png, "PNG", compress_level=1)
        # The program keeps running to serve the picture, so its output must not be waited for.
        quiet = subprocess.DEVNULL
        command = ["wl-copy", "--type", "image/png"]
        if subprocess.run(command, input=png.getvalue(), stdout=quiet, stderr=quiet, check=False).returncode:
            raise ViewerError("cannot copy the picture: wl-copy failed")
        return
    kitten = _copykitten()
    try:
        kitten.copy_image(rgba.tobytes(), rgba.shape[1], rgba.shape[0])
    except kitten.CopykittenError as error:
        raise ViewerError(f"cannot copy the picture: {error}") from error


def paste() -> list[str | bytes | Picture]:
    """The copied files, or else the copied picture, or else the files that the copied text names."""
    found = _paste_on_wayland() if _on_wayland() else _paste(_copykitten())
    if not found:
        raise ViewerError("the clipboard holds no picture or file")
    return found


def paste_text() -> str:
    """The copied text; empty if there is none."""
    if _on_wayland():
        return os.fsdecode(_read_on_wayland("--type", "text"))
    kitten = _copykitten()
    with contextlib.suppress(kitten.CopykittenError):
        return str(kitten.paste())
    return ""


def _paste(kitten: ModuleType) -> list[str | bytes | Picture]:
    with contextlib.suppress(kitten.CopykittenError):
        if files := _files_in("\n".join(map(str, kitten.paste_paths()))):
            return files
    with contextlib.suppress(kitten.CopykittenError):
        data, width, height = kitten.paste_image()
        rgba = np.frombuffer(data, np.uint8).reshape(height, width, 4)
        opaque = rgba[..., 3].min() == 255
        if opaque:
            return [Picture(rgba[..., :3].copy(), depth="8-bit RGB")]
        return [Picture(rgba, depth="8-bit RGBA")]
    with contextlib.suppress(kitten.CopykittenError):
        return _files_in(kitten.paste())
    return []


def _read_on_wayland(*words: str) -> bytes:
    try:
        command = ["wl-paste", "--no-newline", *words]
        return subprocess.run(command, capture_output=True, timeout=_PATIENCE, check=False).stdout
    except subprocess.TimeoutExpired:
        raise ViewerError("cannot paste: the clipboard did not answer") from None


def _paste_on_wayland() -> list[str | bytes | Picture]:
    if files := _files_in(os.fsdecode(_read_on_wayland("--type", "text/uri-list"))):
        return files
    if picture := _read_on_wayland("--type", "image/png") or _read_on_wayland("--type", "image"):
        return [picture]
    return _files_in(os.fsdecode(_read_on_wayland("--type", "text")))


def _files_in(text: str) -> list[str | bytes | Picture]:
    lines = (line.strip().strip('"') for line in text.splitlines())
    return [line for line in lines if line.startswith("file:/") or os.path.exists(line)]


def _on_wayland() -> bool:
    """Whether to use wl-clipboard. copykitten speaks X11, which Wayland has only through XWayland."""
    if not os.environ.get("WAYLAND_DISPLAY"):
        return False
    if (
        not (found := bool(shutil.which("wl-copy") and shutil.which("wl-paste")))
        and "DISPLAY" not in os.environ
    ):
        raise ViewerError("on Wayland, pictures on the clipboard need the package wl-clipboard")
    return found


def _copykitten() -> ModuleType:
    try:
        import copykitten
    except ImportError as error:
        raise ViewerError("pictures on the clipboard need the package copykitten") from error
    return copykitten
