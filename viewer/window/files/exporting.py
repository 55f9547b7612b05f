"""Taking a view or a turned picture out of the window: as a new file, or as the command that makes it."""

import itertools
import os
import shlex
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.core.arrays import Bytes, Stored
from viewer.core.errors import ViewerError
from viewer.core.files import written_whole
from viewer.core.moving import claimed
from viewer.core.pixels import white_level
from viewer.core.view import View, center_of
from viewer.images import load as loader
from viewer.images.load import MAX_PIXELS
from viewer.images.picture import Picture
from viewer.images.recolour import in_profile
from viewer.images.save import OutputPage, save_pages
from viewer.images.turn import turned
from viewer.images.writers.labels import Label
from viewer.rendering.appearance import CLEAR, Colour
from viewer.rendering.pipeline import offscreen_pipeline
from viewer.rendering.wireframe import Wires
from viewer.window.browsing.entries import Entry, Loaded
from viewer.window.drawing.composer import Composer
from viewer.window.drawing.frame import Frame
from viewer.window.drawing.overlays.labels import divider
from viewer.window.settings.values import Settings
from viewer.window.state.enhancing import choice
from viewer.window.state.fitting import at_once
from viewer.window.state.motion import shown_view
from viewer.window.state.state import State
from viewer.window.state.tour import Tour


class Shown(NamedTuple):
    """A snapshot of what the window shows."""

    state: State
    loaded: Loaded
    reference: Loaded | None
    background: Colour | None


def view_pixels(shown: Shown, renderer: str) -> Stored:
    """The view at the picture's depth and in its profile, with its alpha and any divider."""
    state, loaded, reference, background = shown
    own = loaded.picture.icc
    loaded, reference = loaded.shown_in(own), reference and reference.shown_in(own)
    frame = Frame.of(state, loaded, background, reference)
    if frame.gain is None:
        frame = replace(
            frame, appearance=replace(frame.appearance, background=background or CLEAR, checker=0)
        )
    channels = 4 if frame.gain is None and any(pane.scene.has_alpha for pane in frame.panes) else 3
    pipeline = offscreen_pipeline()
    try:
        shapes = divider(state, loaded, reference)
        return Composer(pipeline, renderer).pixels(frame, shapes, channels, loaded.scene.stored.dtype)
    finally:
        pipeline.on_context(partial(pipeline.painter.uploads.cache.discard, lambda _: True))


def save_view(shown: Shown, settings: Settings, max_pixels: int) -> Path:
    loaded, view = shown.loaded.whole(max_pixels), shown.state.view
    pixels = view_pixels(shown._replace(loaded=loaded), settings.renderer)
    page = OutputPage(pixels, _label(loaded.picture, view.zoom, view))
    suffix = ".tif" if pixels.dtype.kind == "f" else ".png"
    return write_new(
        name_for(loaded.entry, settings.save_folder, "view", suffix), partial(save_pages, [page])
    )


def save_turned(loaded: Loaded, view: View, folder: Path, max_pixels: int) -> Path:
    """Save every page under the view's quarter turns and flips, with nothing lost to compression."""

    def pictures() -> Iterator[Picture]:
        if loaded.picture.pages == 1:
            yield loaded.whole(max_pixels).picture
            return
        with loaded.entry.source.pages(max_pixels) as pages:
            yield from (pages.frame(number)[0] for number in range(len(pages)))

    def write(path: Path) -> None:
        pages = (OutputPage(turned(p.pixels, view), _label(p, 1, view), p.display_range) for p in pictures())
        save_pages(pages, path)

    suffix = ".tif" if loaded.picture.pixels.dtype.kind == "f" or loaded.picture.pages > 1 else ".png"
    return write_new(name_for(loaded.entry, folder, "turned", suffix), write)


def save_tour(tour: Tour, entry: Entry, folder: Path) -> Path:
    from viewer.window.demo.tour_file import tour_text

    def write(path: Path) -> None:
        try:
            text = tour_text(tour, folder).encode()
        except UnicodeEncodeError as error:
            raise ViewerError(f"{path}: a picture's name is not UTF-8, so TOML cannot hold it") from error
        with written_whole(path) as draft:
            draft.write_bytes(text)

    return write_new(name_for(entry, folder, "tour", ".toml"), write)


def _label(picture: Picture, zoom: float, view: View) -> Label:
    return Label(
        picture.metadata.for_copy().zoomed(zoom, quarter_turned=view.rotate % 180 == 90), picture.icc
    )


def whole_picture(loaded: Loaded, view: View, max_pixels: int) -> Bytes:
    """The picture in sRGB bytes, as a clipboard takes it, under the view's quarter turns and flips."""
    return turned(loader.shown_bytes(in_profile(loaded.whole(max_pixels).picture, b"")), view)


def write_new(wanted: Path, write: Callable[[Path], None]) -> Path:
    """Write under the wanted name, or a numbered one if a file has that. Returns the name."""
    while True:
        path = free_name(wanted)
        try:
            with claimed(path):
                write(path)
            return path
        except FileExistsError:
            continue
        except OSError as error:
            raise ViewerError(f"{path}: cannot write: {error.strerror}") from error


def name_for(entry: Entry, folder: Path, word: str, suffix: str) -> Path:
    stem = entry.source.path.stem[:50] if entry.source.path else "ddtview"
    return folder / f"{stem}-{word}{suffix}"


def free_name(wanted: Path) -> Path:
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in itertools.count(2))
    return next(path for path in itertools.chain([wanted], numbered) if not os.path.lexists(path))


def render_command(state: State, loaded: Loaded, background: str | None) -> str:
    """The `ddtview render` command for this view, quoted for the platform's shell."""
    source = loaded.entry.source.open()
    view = shown_view(at_once(state))
    lens = view.lens
    white = white_level(loaded.picture.pixels.dtype)
    method, restore, best_restores = choice(state, state.method, comparing=False)
    if method == "best" and restore is None and best_restores != 1 and view.zoom > 1:
        restore = best_restores
    flags = {
        "size": "{}x{}".format(*state.size),
        "zoom": _numbers(view.zoom),
        "center": _numbers(*center_of(view, state.picture)),
        "rotate": view.rotate % 360 and _numbers((view.rotate + 180) % 360 - 180),
        "tilt": any(view.tilt) and _numbers(*view.tilt),
        "flip": view.flip,
        "lens": lens and _numbers(lens.x, lens.y, lens.radius, lens.power),
        "method": method != "ddt" and method,
        "restore": restore is not None and _numbers(restore),
        "page": loaded.page and loaded.page + 1,
        "exposure": state.exposure and _numbers(state.exposure),
        "range": {state.display_range, loaded.picture.display_range} != {(0, 1)}
        and _numbers(*(level * white for level in state.display_range)),
        "colormap": state.colormap,
        "relief": state.relief_goal and _numbers(state.relief_goal),
        "split": state.split and state.left_method,
        "background": background,
        "profile": loaded.picture.icc and "source",
        "max-pixels": (pixels := state.picture[0] * state.picture[1]) > MAX_PIXELS and pixels,
    }
    output = free_name(name_for(loaded.entry, Path(), "view", ".png"))
    words = ["ddtview", "render", str(source.absolute()) if isinstance(source, Path) else "-"]
    words.append(os.path.join(os.curdir, output) if output.name.startswith("-") else str(output))
    words += [word for name, value in flags.items() if value for word in (f"--{name}", str(value))]
    if state.wireframe:
        words.append("--wireframe" if state.wires is Wires.PLAIN else f"--wireframe={state.wires.value}")
    return " ".join(map(quoted, words))


def quoted(word: str, windows: bool = os.name == "nt") -> str:
    if windows:  # Double quotes work in cmd and PowerShell alike, and no file name there can hold one.
        return word if all(c.isalnum() or c in "-.:\\_" for c in word) else f'"{word}"'
    if word.isprintable():
        return shlex.quote(word)
    # Bytes that are no text cannot pass through a clipboard; bash and zsh read them in this form.
    return "$'" + "".join(f"\\x{byte:02x}" for byte in os.fsencode(word)) + "'"


def _numbers(*values: float) -> str:
    return ",".join(f"{value:.12g}" for value in values)
