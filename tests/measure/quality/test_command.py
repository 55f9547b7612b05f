import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage import metrics
from support import assert_one_line, ddtview

from viewer import ViewerError
from viewer.cli.main import main
from viewer.demosaicing.demosaic import DEMOSAICERS
from viewer.measure.quality import demosaicing
from viewer.measure.quality import report as quality_report
from viewer.measure.quality import run as quality
from viewer.measure.results import read_results
from viewer.methods.table import METHODS

SAMPLE = Path(__file__).with_name("quality-v1.json")


@pytest.fixture
def picture(tmp_path):
    coarse = np.random.default_rng(0).integers(40, 216, (12, 16, 3), np.uint8)
    Image.fromarray(coarse).resize((65, 49)).save(tmp_path / "picture.png")
    return tmp_path / "picture.png"


def run(*words):
    return main(["quality", *map(str, words)])


def measured(picture, *words):
    assert run(picture, "--json", picture.with_name("out.json"), *words) == 0
    return read_results(picture.with_name("out.json"), quality.FORMAT, quality.VERSION)


def test_the_command_gives_a_table_json_a_plot_and_a_sheet(picture, tmp_path):
    odd = picture.rename(tmp_path / "_$^$ 写真.png")
    outputs = [
        "--json",
        tmp_path / "q.json",
        "--plot",
        tmp_path / "plot.png",
        "--sheet",
        tmp_path / "sheet.svg",
    ]
    process = ddtview("quality", odd, "--methods", "nearest, lanczos", "--renderer", "cpu", *outputs)
    assert (process.returncode, process.stderr) == (0, "")
    assert [line.split()[1] for line in process.stdout.splitlines()[4:]] == ["lanczos", "nearest"]
    assert json.loads((tmp_path / "q.json").read_text())["pictures"][0]["name"] == str(odd)
    assert np.asarray(Image.open(tmp_path / "plot.png")).std() > 5
    assert "_$^$ 写真" in (tmp_path / "sheet.svg").read_text(encoding="utf-8")


def test_the_figures_are_those_of_the_same_trial_done_with_pillow(picture):
    results = measured(picture, "--methods", "nearest", "--factor", 3, "--reduction", "box")
    original = Image.open(picture).crop((0, 0, 63, 48))
    back = original.reduce(3).resize((63, 48), Image.Resampling.NEAREST)
    expected = metrics.peak_signal_noise_ratio(*(np.asarray(image)[3:-3, 3:-3] for image in (original, back)))
    assert results["means"]["nearest"]["psnr_rgb"] == pytest.approx(expected)
    assert (results["pictures"][0]["width"], results["settings"]["border"]) == (63, 3)


def test_every_method_is_tried_by_default(picture):
    means = measured(picture, "--renderer", "cpu")["means"]
    assert list(means) == list(METHODS)
    assert all(25 < figures["psnr_luma"] < 70 and figures["seconds"] > 0 for figures in means.values())


def test_means_are_over_pictures_and_skip_a_missing_zigzag(picture, tmp_path):
    Image.new("L", (30, 30), 80).save(tmp_path / "flat.png")
    assert run(tmp_path, "--methods", "nearest", "--json", tmp_path / "q.json") == 0
    results = json.loads((tmp_path / "q.json").read_text())
    flat, busy = (each["methods"]["nearest"] for each in results["pictures"])
    assert (flat["psnr_luma"], flat["zigzag"]) == (100, None)
    assert results["means"]["nearest"]["psnr_luma"] == pytest.approx((100 + busy["psnr_luma"]) / 2)
    assert results["means"]["nearest"]["zigzag"] == busy["zigzag"]


def test_demosaicing_gets_the_same_reports(picture, tmp_path, capsys):
    results = measured(picture, "--demosaic", "--plot", tmp_path / "p.pdf", "--sheet", tmp_path / "s.png")
    assert list(results["means"]) == list(DEMOSAICERS)
    assert "MSE G" in capsys.readouterr().out
    pixels = np.asarray(Image.open(picture))
    error = (demosaicing.restore(pixels, "bilinear").astype(float) - pixels)[10:-10, 10:-10]
    assert results["means"]["bilinear"]["mse_blue"] == pytest.approx(np.square(error[..., 2]).mean())
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    assert Image.open(tmp_path / "s.png").width > 400


@pytest.mark.parametrize(
    ("pixel", "expected"),
    [
        (np.uint16([257 * 9]), (9, 9, 9)),
        (np.uint8([200, 0]), (128, 128, 128)),
        (np.float32([2, np.nan, 0.2, 1]), (255, 0, 51)),
    ],
)
def test_any_picture_is_judged_as_opaque_8_bit_rgb(pixel, expected):
    task = quality.enlarging(None, 2, "box", "cpu")
    assert (
        quality.original(task, "name", np.tile(pixel, (17, 16, 1))) == np.full((16, 16, 3), expected)
    ).all()


def test_bad_pictures_get_a_line_each_and_the_rest_are_scored(picture, tmp_path, capsys):
    (tmp_path / "broken.png").write_text("not a picture")
    Image.new("RGB", (15, 40)).save(tmp_path / "small.png")
    assert run(tmp_path / "broken.png", picture, tmp_path / "small.png", "--methods", "ddt") == 1
    out, err = capsys.readouterr()
    broken, small = err.splitlines()
    assert "broken.png" in broken
    assert "small.png: too small to score; it must be at least 16x16" in small
    assert "one picture" in out


def test_a_missing_picture_writes_nothing(tmp_path):
    assert_one_line(ddtview("quality", tmp_path / "gone.png", "--json", tmp_path / "q.json"), "gone.png")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "status", "fragment"),
    [
        (["--methods", "bicubik"], 2, "did you mean 'bicubic'"),
        (["--methods", ""], 2, "unknown method"),
        (["--factor", "1"], 2, "from 2 to 16"),
        (["--factor", "2.5"], 2, "whole number"),
        (["--demosaic", "--reduction", "box"], 2, "--reduction"),
        (["--plot", "plot.txt"], 2, "plot.txt"),
        (["--sheet", "picture.png"], 2, "one of the inputs"),
        (["--plot", "a.png", "--sheet", "./a.png"], 2, "two outputs"),
        (["--json", "missing/q.json"], 1, "folder does not exist"),
        (["--json", "."], 1, "directory"),
    ],
)
def test_senseless_arguments_are_refused_before_any_work(
    picture, monkeypatch, capsys, words, status, fragment
):
    monkeypatch.chdir(picture.parent)
    before = picture.read_bytes()
    assert run(picture, *words) == status
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert fragment in err
    assert (list(picture.parent.iterdir()), picture.read_bytes()) == ([picture], before)


def test_an_empty_folder_is_reported(tmp_path, capsys):
    assert run(tmp_path) == 1
    assert "no pictures" in capsys.readouterr().err


def test_version_1_is_still_read_and_still_written(picture):
    def keys(value):
        if isinstance(value, list):
            return keys(value[0])
        return {key: keys(inner) for key, inner in value.items()} if isinstance(value, dict) else None

    sample = read_results(SAMPLE, quality.FORMAT, quality.VERSION)
    assert "| ddt " in quality_report.table(sample["means"])
    assert keys(measured(picture, "--methods", "ddt,bicubic")) == keys(sample)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "ddtview-quality", "version": 2}', "version 2 is newer"),
        ('{"format": "ddtview-quality"}', "version is missing"),
        ('{"format": "other", "version": 1}', "not a ddtview-quality file"),
        ("[", "not JSON"),
    ],
)
def test_newer_and_foreign_results_are_refused(tmp_path, text, cause):
    (tmp_path / "q.json").write_text(text)
    with pytest.raises(ViewerError, match=rf"q\.json: .*{cause}"):
        read_results(tmp_path / "q.json", quality.FORMAT, quality.VERSION)


def test_each_jpeg_quality_gets_its_rows_and_best_is_given_the_file(picture):
    several = measured(picture, "--jpeg-quality", "20,85", "--methods", "refined,best")
    scores = {name: figures["psnr_rgb"] for name, figures in several["means"].items()}
    assert several["settings"]["jpeg_quality"] == [20, 85]
    assert scores["refined@20"] < scores["best@20"] < scores["refined@85"]
    usual = measured(picture, "--reduction", "jpeg", "--methods", "best")
    assert usual["means"]["best"]["psnr_rgb"] == scores["best@85"]


@pytest.mark.parametrize("words", [("0",), ("50,101",), ("50", "--reduction", "box"), ("50", "--demosaic")])
def test_a_wrong_jpeg_quality_is_a_usage_error(picture, words):
    result = ddtview("quality", picture, "--jpeg-quality", *words)
    assert result.returncode == 2 and "--jpeg-quality" in result.stderr


def test_each_history_gets_its_rows(picture):
    results = measured(picture, "--history", "clean,gif,avif", "--methods", "lanczos")
    assert results["settings"]["history"] == ["clean", "gif", "avif"]
    scores = {row: figures["psnr_rgb"] for row, figures in results["means"].items()}
    plain = measured(picture, "--methods", "lanczos")["means"]["lanczos"]["psnr_rgb"]
    assert scores["lanczos@clean"] == plain > max(scores["lanczos@gif"], scores["lanczos@avif"])


@pytest.mark.parametrize("words", [["webb"], ["gif", "--jpeg-quality", "50"], ["gif", "--demosaic"]])
def test_a_wrong_history_is_a_usage_error(picture, words):
    result = ddtview("quality", picture, "--history", *words)
    assert result.returncode == 2 and "--history" in result.stderr
