"""Models in the window: where they are found, and that none can hold it up or bring it down."""

import threading
from pathlib import Path

import numpy as np
import pytest
import toy_models as toys
from PIL import Image
from support import difference, noise
from toy_models import repeated

import viewer

PIXELS = noise(50, 100)
NEGATIVE = repeated(255 - PIXELS, 2)


@pytest.fixture
def picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PIXELS).save("a.png")
    return "a.png"


@pytest.fixture
def settings(tmp_path):
    """A settings file, with a model in the folder beside it and another in the folder that it names."""
    for folder in ("models", "more"):
        (tmp_path / "config" / folder).mkdir(parents=True)
    toys.inverter(tmp_path / "config/models/negative.onnx")
    toys.repeater(tmp_path / "config/more/Blocks.ONNX")
    (tmp_path / "config/models/readme.txt").touch()
    (tmp_path / "config/settings.toml").write_text("hint = false\nmodels_folder = 'more'\n")
    return tmp_path / "config/settings.toml"


def test_the_menu_offers_the_models_of_both_folders_and_ticks_the_chosen_one(viewing, picture, settings):
    app = viewing(picture, size=(800, 600), settings=settings)
    app.choose("Enhance")
    assert app.words()[app.words().index("Best") :][:4] == ["Best", "Blocks.ONNX", "negative.onnx", "DDT"]
    app.push("negative.onnx")
    assert difference(app.pixels()[250:350, 300:500], NEGATIVE) == 0
    assert app.ticked("Enhance") == ["Enhance", "negative.onnx"]
    assert app.control.title().endswith("- negative.onnx - ddtview")


def test_m_steps_through_the_models_and_past_one_that_has_failed(viewing, picture, settings):
    settings.with_name("models").joinpath("broken.onnx").write_text("Not Found")
    app, methods = viewing(picture, settings=settings), []
    for _ in range(5):
        app.press("m")
        methods.append(Path(app.state.method).name)
    assert methods == ["Blocks.ONNX", "best", "Blocks.ONNX", "negative.onnx", "ddt"]


def test_z_switches_a_model_off_and_on(viewing, picture):
    app = viewing(picture, method=toys.inverter(Path("negative.onnx")))
    app.press("z")
    assert app.state.method == "ddt"
    app.press("z")
    assert difference(app.pixels(), NEGATIVE) == 0


def test_one_tick_restores_the_picture_before_a_model(viewing, picture):
    Image.fromarray(PIXELS).save("b.jpg", quality=30)
    app = viewing("b.jpg", size=(800, 600), method=toys.inverter(Path("negative.onnx")))
    assert difference(app.pixels()[250:350, 300:500], repeated(255 - viewer.load("b.jpg").pixels, 2)) == 0
    app.choose("Enhance", "Restoring", "Restore before your model")
    assert difference(app.pixels()[250:350, 300:500], repeated(255 - viewer.restore("b.jpg"), 2)) <= 1


def test_the_details_name_the_device_that_ran_the_model(viewing, picture):
    app = viewing(picture, size=(800, 600), method=toys.inverter(Path("negative.onnx")))
    app.pixels()
    app.press("Ctrl+I")
    assert app.words()[app.words().index("The model runs on") + 1] == "the processor"


@pytest.mark.parametrize("name", ["negative.onnx", "models/negative.onnx"])
def test_the_settings_name_a_model_as_the_method(viewing, picture, settings, name):
    settings.write_text(f"method = '{name}'")
    assert difference(viewing(picture, settings=settings).pixels(), NEGATIVE) == 0


def test_a_model_can_be_the_left_of_a_split(viewing, picture):
    app = viewing(picture, split=toys.inverter(Path("negative.onnx")))
    assert difference(app.pixels()[:, :100], NEGATIVE[:, :100]) == 0


def test_a_dropped_model_is_used_and_outlasts_its_file(viewing, picture):
    app = viewing(picture)
    app.control.drop([toys.inverter(Path("negative.onnx"))])
    app.settle()
    Path("negative.onnx").unlink()
    assert app.name == "a.png"
    assert difference(app.pixels(), NEGATIVE) == 0


def test_while_a_model_loads_the_window_draws_says_so_and_steps(viewing, picture, monkeypatch):
    Image.fromarray(PIXELS[::-1]).save("b.png")
    app, gate = viewing(picture, settings="method = 'ddt'"), threading.Event()
    plain = app.pixels()
    monkeypatch.setattr("viewer.window.models._load", lambda _: gate.wait() and 1 / 0)
    app.control.drop(["slow.onnx"])
    app.tick()
    assert "loading slow.onnx" in app.words()
    assert difference(app.pixels(), plain) == 0
    app.key("Right")
    while app.name != "b.png":
        app.tick()
        app.document.wait(0.05)
    gate.set()


def test_a_file_that_is_no_model_gets_one_line_and_best_goes_on(viewing, picture):
    Path("page.onnx").write_text("Not Found")
    app = viewing(picture)
    app.control.drop(["page.onnx"])
    app.settle()
    (line,) = app.messages
    assert "page.onnx: not a model" in line
    assert app.state.method == "best"


def test_the_real_window_shows_a_model_and_goes_on_when_it_fails(window, picture):
    shown = window(picture, "--method", toys.inverter(Path("negative.onnx")), size=(200, 100))
    shown.shows(NEGATIVE, where=np.s_[60:])
    assert shown.quit() == (0, "")

    shown = window(picture, "--method", toys.logarithm(Path("log.onnx"), of_less=0.2), size=(200, 100))
    shown.until(lambda: "best" in shown.title())
    status, errors = shown.quit()
    (line,) = errors.splitlines()
    assert status == 0 and "log.onnx: the model gives NaN" in line


def test_a_model_that_never_ends_holds_up_neither_a_step_nor_quitting(window, picture):
    Image.fromarray(np.full_like(PIXELS, 200)).save("b.png")
    shown = window(picture, "--method", toys.endless(Path("endless.onnx")), size=(200, 100))
    plain = viewer.render(PIXELS, viewer.View(2), method="ddt")
    shown.until(lambda: (shown.screenshot()[-24:-22, 30:40] < 70).all())  # the progress bar's empty track
    shown.shows(plain, where=np.s_[:, -8:])
    shown.xdo("key", "Right")
    shown.shows(np.full_like(plain, 200), where=np.s_[:, -8:])
    assert shown.quit() == (0, "")
