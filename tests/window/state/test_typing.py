import pytest

from viewer.window.settings.chords import parse_chord
from viewer.window.ui.line import Line, edited


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ("x Space é", "trip/x é.jpg"),
        ("Backspace Backspace", "trip.jpg"),
        ("Left x", "trip/xold pier.jpg"),
        ("Right Delete", "trip/old pierjpg"),
        ("Right Ctrl+Backspace", "trip/old .jpg"),
        ("Home Left Backspace Ctrl+Shift+Right x", "x/old pier.jpg"),
        ("End Right Delete Shift+Left Shift+Left x", "trip/old pier.jx"),
        ("Ctrl+A x", "x"),
        ("Ctrl+Z F5 Tab Alt+x", "trip/old pier.jpg"),
    ],
)
def test_keys_edit_a_name_as_in_any_text_field(keys, text):
    line = Line.of_path("trip/old pier.jpg")
    for key in keys.split():
        line = edited(line, parse_chord(key))
    assert line.text == text
