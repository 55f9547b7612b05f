"""The photographs that the networks learn from, and the scenes that are set aside for choosing."""

from pathlib import Path

from PIL import Image

from viewer.core.errors import ViewerError

HOLD_OUT_EVERY = 10
SMALLEST_SIDE = 128


def read_photographs(folder: Path, held_out: bool) -> list[Image.Image]:
    """The RGB pictures of every tenth scene under `folder`, or those of the other scenes.

    Files whose names agree up to an underscore are crops of one scene, and stay together.
    """
    paths = sorted(folder.rglob("*.png"))
    scenes = sorted({_scene(path) for path in paths})
    set_aside = set(scenes[::HOLD_OUT_EVERY])
    pictures = [Image.open(path).convert("RGB") for path in paths if (_scene(path) in set_aside) == held_out]
    pictures = [picture for picture in pictures if min(picture.size) >= SMALLEST_SIDE]
    if not pictures:
        raise ViewerError(
            f"{folder}: needs PNG pictures of two scenes, {SMALLEST_SIDE} pixels a side or more"
        )
    return pictures


def _scene(path: Path) -> Path:
    return path.with_name(path.stem.partition("_")[0])
