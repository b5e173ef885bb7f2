import re
from pathlib import Path

import pandas as pd
import pytest

from cases import DATA, needs_data
from conpvrp.study.analysis.observations import measured_gaps, published_gaps
from conpvrp.study.analysis.statistics import anova, paired_tests
from conpvrp.study.published import cells, factors_of


def test_a_missing_folder_gets_the_clone_command(run):
    done = run("reproduce", "nowhere", "--out", "study")
    assert done.returncode == 2
    assert "git clone https://github.com/jamartinec/" in done.stderr


@needs_data
def test_the_reference_design_has_480_cells_of_which_20_repeat_a_file(run):
    assert (
        "480 rows from 460 runs; 460 to do: at most 460 h"
        in run("reproduce", DATA / "paper", "--preset", "paper", "--dry-run").stdout
    )


@needs_data
def test_our_values_meet_the_proved_cells_once_the_corrections_are_applied(run):
    only = ["--table", 14, "--depot", "central", "--frequency", "S", "--extra", "none", "--extra", 28]
    lines = run("reproduce", DATA / "paper", *only, "--out", "study").stdout.splitlines()
    published, ours = (
        [re.search(r"[\d.]+ \(.*?%\)", line)[0] for line in lines if line.startswith("f") and source in line]
        for source in ("published", "auto highs")
    )
    assert ours == published
    assert ours[:3] == ["9.18 (0.0%)", "4.34 (0.0%)", "32.02 (0.0%)"]


def test_the_published_tables_are_whole_and_group_b_is_swapped():
    assert len(cells()) == 480
    assert factors_of(Path("GroupB/12visits_NC_S.dat"))["depot"] == "C"
    assert factors_of(Path("B-12visits-NC-S-1.json"))["depot"] == "NC"


def test_the_published_gaps_give_the_p_values_of_table_17():
    tests = paired_tests(published_gaps()).query("size == '30visits'").set_index(["objective", "extra"])["p"]
    wanted = {("f2", "31"): 0.6853, ("f3", "31"): 0.4521, ("f2", "28"): 0.7983, ("f2", "30"): 0.3385}
    assert {key: round(tests[key], 4) for key in wanted} == wanted


def test_anova_finds_a_planted_effect():
    gaps = published_gaps().query("group == 'A'")
    table = anova(gaps.assign(gap=0.3 * (gaps["depot"] == "C") + 0.1 * (gaps["size"] == "30visits")))
    assert table["contribution"][["depot", "size", "objective"]].tolist() == pytest.approx([0.9, 0.1, 0])


def results(**options):
    frame = published_gaps().query("group == 'A'").drop(columns="solver")
    frame.assign(method="paper", backend="x", status="feasible").to_csv("results.csv", index=False, **options)
    return Path("results.csv")


def test_analyze_writes_tables_and_plots_for_our_results(run):
    done = run("analyze", results(), "--out", "analysis")
    assert (done.returncode, "0.6853" in done.stdout) == (0, True)
    assert len(list(Path("analysis").glob("*.png"))) == 2
    assert pd.read_csv("analysis/anova.csv")["contribution"].sum() == pytest.approx(1)


def test_results_saved_by_a_spreadsheet_read_the_same(run):
    clean = measured_gaps(results())
    pd.testing.assert_frame_equal(measured_gaps(results(sep=";", decimal=",", encoding="utf-16")), clean)


def test_a_bad_gap_is_named_by_row(run):
    results().write_text("instance,objective,method,backend,status,gap\na,f1,auto,highs,feasible,wide\n")
    assert "results.csv: row 2, gap" in run("analyze", "results.csv", "--out", "analysis").stderr
