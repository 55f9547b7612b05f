"""Which files are decoded before they are asked for."""

import pytest
from PIL import Image

from viewer.window.browsing import items


@pytest.fixture
def decoded(tmp_path, monkeypatch):
    """Fills the folder with 0.png to 9.png, and lists their numbers as they are decoded."""
    for number in range(10):
        Image.new("L", (8, 8), number).save(tmp_path / f"{number}.png")
    numbers = []
    load = items.load

    def noting(item, *arguments, **options):
        numbers.append(int(item.source.stem))
        return load(item, *arguments, **options)

    monkeypatch.setattr(items, "load", noting)
    return numbers


def test_opening_decodes_the_next_file_and_then_the_previous(viewing, tmp_path, decoded):
    viewing(tmp_path / "5.png").settle()
    assert decoded == [5, 6, 4]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (["Right"], [7]),
        (["Right", "Right"], [7, 8]),
        (["Left"], [3]),
        (["Left", "Left"], [3, 2]),
        (["Home"], [0, 1, 9]),
        (["End"], [9, 8, 0]),
    ],
)
def test_the_file_in_the_direction_of_travel_is_decoded_first(viewing, tmp_path, decoded, keys, expected):
    app = viewing(tmp_path / "5.png")
    app.settle()
    decoded.clear()
    app.press(*keys)
    assert decoded == expected
