"""`ddtview texture` keeps its sample's colours and range."""

import numpy as np
from PIL import Image
from profiles import ADOBE


def test_colours_beyond_srgb_are_kept(run):
    Image.new("RGB", (16, 16), (0, 255, 0)).save("green.png", icc_profile=ADOBE)
    done = run("texture", "green.png", "o.png")
    result = Image.open("o.png")
    assert (done.stderr, result.info["icc_profile"], result.getcolors()) == (
        "",
        ADOBE,
        [(32 * 32, (0, 255, 0))],
    )


def test_measurements_show_at_their_own_range(run):
    np.save("heights.npy", np.tile(np.float32([100, 200, 300, 200]), (16, 4)))
    assert run("texture", "heights.npy", "o.png").returncode == 0
    levels = np.unique(Image.open("o.png"))
    np.testing.assert_allclose(levels / levels.max(), [0, 0.5, 1], atol=0.01)
