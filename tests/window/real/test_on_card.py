"""The real window, with its networks on a card: on a software Vulkan driver where there is none."""

import psutil
import pytest
from desktop import until
from PIL import Image
from skimage import data

import viewer
from viewer.core.inference.network import on_processor

SIZE = (320, 200)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("fault", "lines"), [("suspend", 0), ("terminate", 1)])
def test_best_is_drawn_while_the_card_hangs_or_crashes_and_no_process_is_left(
    card, window, tmp_path, fault, lines
):
    paths = [tmp_path / "a.jpg", tmp_path / "b.jpg"]
    for path, photograph in zip(paths, (data.astronaut(), data.coffee()), strict=True):
        Image.fromarray(photograph[100:200, 150:310]).save(path, quality=60)
    with on_processor():
        first, second = (viewer.render(path, viewer.View(2), SIZE, "best") for path in paths)

    shown = window(paths[0], "--method", "best", size=SIZE)
    (child,) = until(psutil.Process(shown.process.pid).children, "the card's process")
    until(lambda: any("providers_webgpu" in each.path for each in child.memory_maps()), "the plug-in to load")
    getattr(child, fault)()
    shown.shows(first, where=slice(60, 140))
    shown.xdo("key", "Right")
    shown.shows(second, where=slice(60, 140))
    status, errors = shown.quit()
    assert (status, len(errors.splitlines())) == (0, lines), errors
    until(lambda: has_ended(child), "the card's process to end")
