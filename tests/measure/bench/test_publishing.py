"""What a reviewer takes away: many runs compared, the chart, and the CSV file."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import msgspec
import pytest
from support import assert_one_line

from viewer.measure.bench.plot import run_names, scene_panels
from viewer.measure.bench.report import report
from viewer.measure.bench.results import Results, SavedRun
from viewer.measure.bench.summary import scores

VERSION_1 = Path(__file__).with_name("results-v1.json")
VERSION_2 = Path(__file__).with_name("results-v2.json")


def checked(stored):
    return msgspec.convert(stored, Results)


def results_of(card="Card", ms=1.0, frames=30):
    """A standard run: the card takes `ms` a frame, a whole frame twice that, and the slowest four times."""
    results = json.loads(VERSION_2.read_text()) | {"frames": frames}
    results["machine"] |= {"card": card, "software": False}
    for case in results["cases"]:
        case |= {"card_ms": ms, "median_ms": 2 * ms, "frames_a_second": 500 / ms, "p99_ms": 4 * ms}
    return results


def saved(path, *args):
    path.write_text(json.dumps(results_of(*args)))
    return path.name


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_runs_of_any_number_and_length_compare_with_the_first(run, tmp_path):
    files = [saved(tmp_path / f"{n}.json", "Card", 1 / n, 10 * n) for n in range(1, 29)]
    text = run("bench", "--compare", *files).stdout
    assert "C's speed on the GPU renderers by card time, as a geometric mean: 3.00" in text
    assert "AB's speed on the GPU renderers by frame time, as a geometric mean: 28.00" in text
    assert "10 to 280 frames" in text


def test_one_saved_run_is_reported_again(run):
    assert "score: 37.7 " in run("bench", "--compare", VERSION_2).stdout


def test_the_run_that_does_not_compare_is_named(run, tmp_path):
    (tmp_path / "odd.json").write_text(json.dumps(results_of() | {"window": True}))
    done = run("bench", "--compare", VERSION_2, saved(tmp_path / "b.json"), "odd.json", "--csv", "t.csv")
    assert_one_line(done, "odd.json", "not comparable")
    assert not (tmp_path / "t.csv").exists()


def test_the_chart_names_each_card_best_first_with_its_score_and_lows(run, tmp_path, monkeypatch):
    monkeypatch.setitem(matplotlib.rcParamsDefault, "svg.fonttype", "none")
    slow, fast = saved(tmp_path / "a.json", "_slow", 8, 30), saved(tmp_path / "b.json", "$fast$", 0.5, 200)
    assert run("bench", "--compare", slow, fast, "--plot", "c.svg").returncode == 0
    texts = [each.text for each in ElementTree.parse(tmp_path / "c.svg").findall(".//{*}text")]
    assert texts[:4] == ["$fast$", "_slow", "2,000", "125"]
    assert {"Zooming", "1,000 (500)", "62.5"} <= set(texts) and texts.count("_slow") == 2


def test_the_chart_scores_one_size_and_shows_labels_drivers_and_processors(run, tmp_path, monkeypatch):
    monkeypatch.setitem(matplotlib.rcParamsDefault, "svg.fonttype", "none")
    large, both = results_of("Big", 4), results_of("Small", 1)
    for case in large["cases"]:
        case["size"] = "3840x2160"
    both["cases"] += [case | {"card_ms": 8} for case in large["cases"]]
    large |= {"label": "$cool$", "best": [{"size": "3840x2160", "seconds": 0.25, "device_name": "Big"}]}
    large["machine"] |= {"driver": "NVIDIA Corporation, OpenGL 4.6.0 NVIDIA 550.54", "cpu": "Ryzen"}
    (tmp_path / "a.json").write_text(json.dumps(both))
    (tmp_path / "b.json").write_text(json.dumps(large))
    done = run("bench", "--compare", "a.json", "b.json", "--plot", "c.svg", "--csv", "t.csv")
    assert "B: $cool$ (b.json)" in done.stdout
    texts = [each.text for each in ElementTree.parse(tmp_path / "c.svg").findall(".//{*}text")]
    assert texts[:4] == ["$cool$", "Small", "250", "125"]
    assert {"Big; driver: NVIDIA 550.54; processor: Ryzen", "0.250 on Big"} <= set(texts)
    assert "Score: frames a second at 3840x2160, by the card alone" in texts
    best = rows_of(tmp_path / "t.csv")[-1]
    assert (best["label"], best["scene"], best["seconds"]) == ("$cool$", "best", "0.25")


def test_a_scene_s_bars_come_from_the_same_renderers():
    both, one = results_of(), results_of()
    for case in both["cases"]:
        case["card_ms"] = {"mesh": 4, "pixel": 1}.get(case["renderer"])
    one["cases"] = [case for case in one["cases"] if case["renderer"] == "pixel"]
    assert scene_panels([checked(both)])[0].rows["Zooming"][0].value == pytest.approx(500)
    rows = scene_panels([checked(both), checked(one)])[0].rows
    assert [bar.value for bar in rows["Zooming"]] == pytest.approx([1000, 1000])
    assert rows["Full triangle mesh"][1] is None


def test_cards_are_named_as_in_a_shop_and_told_apart():
    cards = {
        "a.json": "NVIDIA GeForce RTX 4070/PCIe/SSE2",
        "b.json": "AMD Radeon RX 6800 (radeonsi, navi21, LLVM 15.0.7, DRM 3.49)",
        "c.json": "Mesa Intel(R) UHD Graphics 620 (KBL GT2)",
        "cool.json": "Apple M2",
        "x/hot.json": "Apple M2",
        "y/hot.json": "Apple M2",
    }
    assert run_names([SavedRun(name, checked(results_of(card))) for name, card in cards.items()]) == [
        *("NVIDIA GeForce RTX 4070", "AMD Radeon RX 6800", "Intel UHD Graphics 620"),
        *("Apple M2: cool", "Apple M2: x/hot.json", "Apple M2: y/hot.json"),
    ]


@pytest.mark.parametrize(
    ("frames", "p95", "p99"), [(39, False, False), (40, True, False), (199, True, False), (200, True, True)]
)
def test_a_percentile_shows_only_with_frames_enough(run, tmp_path, frames, p95, p99):
    run("bench", "--compare", saved(tmp_path / "a.json", "Card", 1, frames), "--csv", "t.csv")
    row = rows_of(tmp_path / "t.csv")[0]
    assert bool(row["p95_ms"]) == bool(row["cpu_p95_ms"]) == p95
    assert bool(row["p99_ms"]) == bool(row["card_p99_ms"]) == p99
    results = checked(results_of(frames=frames))
    assert ("p99" in report(results)) == ("needs 200" not in report(results)) == p99
    assert scene_panels([results])[1].rows["Zooming"][0].low == (pytest.approx(250) if p99 else None)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *(
            (name, f"'{name}")
            for name in ("=1+1", "+1", "-x", "@SUM(A1)", " =A1", "007", "1e5", "1-2", "TRUE")
        ),
        *((name, name) for name in ('A "card", too', "3dfx Voodoo", "Карта")),
        ("\t=A1\n", "\\t=A1\\n"),
    ],
)
def test_names_stay_text_in_a_spreadsheet(run, tmp_path, name, cell):
    run("bench", "--compare", saved(tmp_path / "=a.json", name), "--csv", "t.csv")
    row = rows_of(tmp_path / "t.csv")[0]
    assert (row["run"], row["card"], row["size"]) == ("'=a.json", cell, "1280x720")
    assert float(row["score"]) == pytest.approx(1000)


def test_the_csv_holds_every_case_of_every_version(run, tmp_path):
    new = json.loads(VERSION_1.read_text()) | {"version": 2}
    new["networks"] = [{"network": "refined", "device": "card", "picture": "9x9", "megapixels_a_second": 7.5}]
    (tmp_path / "new.json").write_text(json.dumps(new))
    assert run("bench", "--compare", VERSION_1, "new.json", "--csv", "t.csv").returncode == 0
    *cases, network = rows_of(tmp_path / "t.csv")
    assert [float(row["median_ms"]) for row in cases] == [case["median_ms"] for case in new["cases"]] * 2
    assert (network["method"], network["megapixels_a_second"]) == ("refined", "7.5")


def test_the_relief_is_outside_the_score():
    results = results_of()
    results["cases"].append(results["cases"][0] | {"scene": "relief", "card_ms": 99})
    assert scores(checked(results)) == {"1280x720": pytest.approx(1000)}
