"""A script that measures or draws reads its command line before it takes minutes or replaces a picture."""

import runpy
import sys

import pytest
from support import ROOT

from scripts.arguments import add_names, parser_with_kodak

SCRIPTS = sorted(
    path.relative_to(ROOT).as_posix()
    for folder in ("bench", "figures")
    for path in (ROOT / "scripts" / folder).glob("*.py")
    if '"__main__"' in path.read_text("utf-8")
)


@pytest.mark.skipif(sys.platform != "linux", reason="the scripts watch an X server and read /proc")
@pytest.mark.parametrize("script", SCRIPTS)
def test_help_is_the_script_s_docstring(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [script, "--help"])
    with pytest.raises(SystemExit) as ending:
        runpy.run_path(str(ROOT / script), run_name="__main__")
    assert ending.value.code == 0
    assert (ROOT / script).read_text("utf-8").split('"""')[1].strip() in capsys.readouterr().out


@pytest.fixture
def parser(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kodim01.png").touch()
    parser = parser_with_kodak("")
    add_names(parser, ["rest", "motion"])
    return parser


@pytest.mark.parametrize(("words", "names"), [([], ["rest", "motion"]), (["motion"], ["motion"])])
def test_no_name_means_all(parser, words, names):
    assert parser.parse_args([".", *words]).names == names


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["absent"], "absent is not a folder with PNG"), ([".", "moton"], "'moton' is not one of rest, motion")],
)
def test_a_wrong_folder_or_name_is_refused(parser, words, cause, capsys):
    with pytest.raises(SystemExit, match="2"):
        parser.parse_args(words)
    assert cause in capsys.readouterr().err
