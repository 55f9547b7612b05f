"""The window shows each picture in the monitor's colours, and hands on the file's own."""

import io

import numpy as np
import pytest
from PIL import Image
from profiles import ADOBE, MONITOR, P3, SRGB, TWO_REDS, directly, mean_delta_e, saved
from support import difference, noise

from viewer.core.errors import ViewerError
from viewer.core.view import View
from viewer.window.features.share.saving import whole_picture
from viewer.window.platform import dialog

COLOURS = noise(40, 60)
SIZE = (60, 40)


@pytest.fixture
def on_monitor(viewing, tmp_path):
    def start(*paths, profile=MONITOR, size=SIZE):
        (tmp_path / "monitor.icc").write_bytes(profile)
        settings = f"monitor_profile = '{tmp_path / 'monitor.icc'}'\nsave_folder = '{tmp_path}'"
        return viewing(*paths, size=size, settings=settings)

    return start


@pytest.mark.parametrize("icc", [None, P3, ADOBE], ids=["untagged", "P3", "Adobe"])
def test_the_frame_is_little_cms_s_direct_conversion(on_monitor, tmp_path, icc):
    app = on_monitor(saved(tmp_path / "a.png", COLOURS, icc))
    assert mean_delta_e(app.pixels(), directly(COLOURS, icc or SRGB, MONITOR)) < 0.1


def test_a_wide_monitor_tells_apart_what_srgb_merges(on_monitor, viewing, tmp_path):
    path = saved(tmp_path / "a.png", TWO_REDS, P3)
    assert on_monitor(path, profile=P3, size=(2, 1)).pixels().tolist() == TWO_REDS.tolist()
    assert viewing(path, size=(2, 1)).pixels().tolist() == [[[255, 0, 0]] * 2]


def test_srgb_on_srgb_draws_the_file_s_own_array(on_monitor, tmp_path):
    app = on_monitor(saved(tmp_path / "a.png", COLOURS, SRGB), profile=SRGB)
    assert np.shares_memory(app.frame().panes[0].scene.stored, app.loaded.picture.pixels)


def test_later_pages_and_reduced_stand_ins_are_converted_too(on_monitor, tmp_path):
    path = tmp_path / "a.tif"
    flat = np.full_like(COLOURS, (200, 40, 90))
    Image.fromarray(COLOURS).save(path, save_all=True, append_images=[Image.fromarray(flat)])
    app = on_monitor(path)
    app.press(".")
    expected = directly(flat, SRGB, MONITOR)
    assert difference(app.pixels(), expected) <= 1
    assert (
        difference(app.loaded.fitted(expected[::2, ::2].shape[1::-1]).on_monitor.stored, expected[::2, ::2])
        <= 1
    )


def test_the_inspector_and_a_single_channel_give_the_file_s_numbers(on_monitor, tmp_path):
    app = on_monitor(
        saved(tmp_path / "a.png", np.full((400, 600, 3), (9, 250, 7), np.uint8), ADOBE), size=(600, 400)
    )
    app.mouse.move((590, 200))
    app.press("i", "Alt+r")
    assert "9  250  7" in app.words()
    assert (app.pixels() == 9).all()


def test_one_picture_in_two_profiles_compares_as_nearly_equal(on_monitor, tmp_path):
    muted = COLOURS // 2 + 64
    saved(tmp_path / "b.png", directly(muted, SRGB, P3), P3)
    app = on_monitor(saved(tmp_path / "a.png", muted))
    app.press("y", "Right", "J")
    assert app.pixels().max() <= 2 * app.frame().gain


def test_pictures_of_one_profile_differ_even_where_the_monitor_merges_them(viewing, tmp_path):
    saved(tmp_path / "b.png", TWO_REDS[:, ::-1], P3)
    app = viewing(saved(tmp_path / "a.png", TWO_REDS, P3), size=(2, 1))
    app.press("y", "Right", "J")
    assert app.pixels().min() >= 10


def test_thumbnails_match_the_picture_on_each_monitor(on_monitor, tmp_path):
    flat = np.full_like(COLOURS, (200, 40, 90))
    path = saved(tmp_path / "a.png", flat, ADOBE)
    for profile in (MONITOR, SRGB):  # The second must not be served the first's from the cache.
        app = on_monitor(path, profile=profile, size=(400, 300))
        app.press("Enter")
        (made,) = app.screen.thumbnails.ready.values()
        assert difference(made.bitmap.pixels[..., :3], directly(flat, ADOBE, profile)) <= 1


def test_a_saved_view_keeps_the_profile_and_the_clipboard_gets_srgb(on_monitor, tmp_path):
    app = on_monitor(saved(tmp_path / "a.png", COLOURS, ADOBE))
    app.press("Ctrl+S")
    written = Image.open(io.BytesIO((tmp_path / "a-view.png").read_bytes()))
    assert (written.info["icc_profile"], difference(np.asarray(written), COLOURS)) == (ADOBE, 0)
    assert difference(whole_picture(app.loaded, View(), 10**6), directly(COLOURS, ADOBE, SRGB)) <= 1


def test_a_bad_monitor_profile_is_named_with_its_setting(on_monitor):
    with pytest.raises(ViewerError, match=r"monitor_profile: .*monitor\.icc: .* not an ICC profile"):
        on_monitor(profile=b"words")


def test_an_export_keeps_the_picture_s_profile_whatever_the_monitor_s(on_monitor, tmp_path, monkeypatch):
    monkeypatch.setattr(dialog, "choose_name", lambda _: [str(tmp_path / "out.png")])
    app = on_monitor(saved(tmp_path / "a.png", COLOURS, P3), size=(800, 600))
    app.press("Ctrl+X", "Enter", "Enter")
    with Image.open(tmp_path / "out.png") as written:
        assert (written.info["icc_profile"], difference(np.asarray(written), COLOURS)) == (P3, 0)
