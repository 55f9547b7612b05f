"""Any optional feature can be taken away."""

import inspect
import re
import sys
from pathlib import Path

import pytest
from PIL import Image
from support import noise, uses_the_trash

from viewer.window import features
from viewer.window.platform import clipboard, dialog

REQUIRED = re.findall(r'"(.*)",  # required', inspect.getsource(features))


def test_each_file_and_folder_is_one_line_of_the_list():
    homes = {path.stem for path in Path(features.__file__).parent.iterdir() if path.name[0] != "_"}
    assert sorted(line.partition(":")[0] for line in features.FEATURES) == sorted(homes)


@uses_the_trash
@pytest.mark.parametrize("line", [line for line in features.FEATURES if line not in REQUIRED])
def test_the_window_works_without_the_feature_and_its_files(viewing, tmp_path, monkeypatch, line):
    home = f"{features.__name__}.{line.partition(':')[0]}"
    for name in [home, *(name for name in sys.modules if name.startswith(f"{home}."))]:
        monkeypatch.setitem(sys.modules, name, None)  # Importing it now fails.
    monkeypatch.setattr(features, "FEATURES", [each for each in features.FEATURES if each != line])
    monkeypatch.setattr(dialog, "_ask", lambda _: None)
    monkeypatch.setattr(clipboard, "copy_picture", lambda _: None)
    monkeypatch.setattr(clipboard, "paste", list)
    for number in range(4):
        Image.fromarray(noise(20, 30)).save(tmp_path / f"{number}.png")
    app = viewing(tmp_path, size=(320, 240), method="bilinear")
    app.mouse.move((160, 100))

    for action in app.keymap.actions.values():
        if action.name != "quit":
            app.perform(action.run)
            app.tick(1)
            app.control.shapes()
            app.show_screen(None)
    app.settle()
    app.open([tmp_path])
    app.settle()
    app.press("Home", "0", "Right")
    assert app.library.index > 0 and app.name == app.entry.name and app.pixels(overlays=True).any()
    app.press("q")
    assert app.control.quitting
