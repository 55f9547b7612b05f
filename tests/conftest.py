import subprocess

import pytest
from cards import card_fixture, cards_allowed  # noqa: F401
from failed_pictures import numpy_s_comparisons_are_noted, pytest_runtest_makereport  # noqa: F401
from hypothesis import settings
from PIL import Image
from support import noise

from viewer.cli.main import main
from viewer.core.inference import choosing
from viewer.rendering.gpu import offscreen

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_gl_error_is_left():
    yield
    for card in offscreen.cards_in_use():
        assert offscreen.run(lambda context: context.error, card) == "GL_NO_ERROR"


@pytest.fixture(autouse=True, scope="session")
def nobody_s_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_APPDATA"):  # platformdirs's, for Windows
            patch.setenv(variable, str(tmp_path_factory.mktemp("config")))
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))  # where the trash is
        yield


@pytest.fixture(autouse=True, scope="session")
def networks_stay_on_the_processor():
    """Tests compare pictures exactly, so no card may take over between two. See tests/cards.py."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choosing, "setting", lambda: "software")
        yield


@pytest.fixture
def live_objects(monkeypatch):
    """The GPU objects made during the test and not yet released, counted at moderngl itself."""
    import moderngl

    made = []

    def counting(make):
        return lambda *arguments, **options: made.append(make(*arguments, **options)) or made[-1]

    for kind in ("buffer", "texture", "renderbuffer", "framebuffer", "vertex_array"):
        monkeypatch.setattr(moderngl.Context, kind, counting(getattr(moderngl.Context, kind)))

    def live():
        made[:] = [each for each in made if not isinstance(each.mglo, moderngl.InvalidObject)]
        return list(made)

    return live


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command, in this process and in a folder that holds a.png."""
    monkeypatch.chdir(tmp_path)
    Image.fromarray(noise(12, 16)).save("a.png")

    def command(*words):
        status = main(list(map(str, words)))
        return subprocess.CompletedProcess(words, status, *capsys.readouterr())

    return command
