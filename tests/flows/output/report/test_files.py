import csv
import io
import shutil
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from made_up import HOSTILE, MONDAY, STAFFING, made_up_result, made_up_run, made_up_system, without_plan
from sasoc_flows.inputs.ingest.findings import oddity
from sasoc_flows.inputs.ingest.staffing import read_staffing
from sasoc_flows.output.report.files import write_report
from sasoc_flows.output.report.staffing_csv import staffing_csv
from sasoc_flows.output.report.workbook import workbook
from sasoc_flows.store.publishing import publish


def sheet(content, name):
    headings, *rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python()
    return [dict(zip(headings, row, strict=True)) for row in rows]


def planned_weeks(folder):
    with (folder / "reports/latest.csv").open(newline="") as file:
        return {row["system"]: row["week_start"] for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def first_week(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    systems = made_up_result(), made_up_result("network"), made_up_result("../x")
    publish(folder, made_up_run("first", *systems))
    assert write_report(folder, "first").page == folder / "reports/latest.html"
    return folder


@pytest.fixture
def folder(first_week, tmp_path):
    return shutil.copytree(first_week, tmp_path / "out")


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in (folder / "reports").glob(pattern)}


def test_a_run_writes_six_files_and_drawing_it_again_gives_the_same(folder, sasoc):
    before = contents(folder)
    assert set(before) == {
        f"{n}.{kind}" for n in ("latest", "2026-07-06_first") for kind in ("html", "xlsx", "csv")
    }
    shutil.rmtree(folder / "reports")
    assert sasoc("report", "sasoc.toml", "--output", folder) == (0, f"{folder}/reports/latest.html\n", "")
    assert contents(folder) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "name", "banner"),
    [
        (
            {"trial": True, "volume_factor": 1.2},
            "2026-07-06_other_trial.html",
            "120% of the forecast requests",
        ),
        ({"week": -1}, "2026-06-29_other.html", "This is not the newest plan."),
    ],
)
def test_a_trial_or_a_late_run_leaves_the_latest_report(folder, changes, name, banner):
    before = contents(folder, "latest.*")
    publish(folder, made_up_run("other", hour=5, configured=("desk", "network", "../x"), **changes))
    page = write_report(folder, "other").page
    assert page.name == name
    assert banner in page.read_text(encoding="utf-8")
    assert contents(folder, "latest.*") == before


@pytest.mark.slow
def test_a_configured_system_that_a_run_leaves_out_stays_in_the_latest_files(folder):
    publish(folder, made_up_run("desk alone", week=1, hour=2))
    assert "6 July 2026 stands" in write_report(folder).page.read_text(encoding="utf-8")
    assert planned_weeks(folder) == {"desk": "2026-07-13", "network": "2026-07-06"}

    publish(folder, made_up_run("slower", made_up_result("network"), week=1, hour=1))
    write_report(folder, "slower")
    assert planned_weeks(folder) == {"desk": "2026-07-13", "network": "2026-07-13"}


def test_replaced_files_keep_their_mode_and_new_ones_take_it(folder):
    for kind in "html", "xlsx", "csv":
        (folder / f"reports/latest.{kind}").chmod(0o640)
    publish(folder, made_up_run("second", week=1, hour=1))
    write_report(folder)
    written = [*folder.glob("reports/latest.*"), *folder.glob("reports/*second*")]
    assert [path.stat().st_mode & 0o777 for path in written] == [0o640] * 6


def test_mistakes_get_one_line_and_create_nothing(folder, sasoc, tmp_path):
    status, _, stderr = sasoc("report", "sasoc.toml", "--output", folder, "--run", "O'Neil; --")
    assert (status, stderr.count("\n")) == (2, 1)
    assert "The last ones are first" in stderr
    assert sasoc("report", "sasoc.toml", "--output", tmp_path / "nowhere").status == 2
    assert not (tmp_path / "nowhere").exists()


def test_a_file_that_cannot_be_replaced_is_explained_and_leaves_no_draft(folder, sasoc):
    (folder / "reports/latest.xlsx").unlink()
    (folder / "reports/latest.xlsx").mkdir()
    status, _, stderr = sasoc("report", "sasoc.toml", "--output", folder)
    assert status == 1
    assert "The results are safe" in stderr
    assert len(list((folder / "reports").iterdir())) == 6


def test_the_workbook_holds_numbers_and_marks_what_is_assumed_or_old(report_of):
    earlier = made_up_run("a", made_up_result("old"))
    now = made_up_run("b", made_up_result(assumed=True), without_plan("old"), without_plan("new"), week=1)
    content = workbook(report_of(earlier, now))
    desk, old, new = sheet(content, "Summary")
    assert (desk["Workers"], desk["People to employ"], desk["Weekly cost"]) == pytest.approx((17, 26, 21.29))
    assert (old["Status"], old["Week of"], new["Workers"]) == ("Failed", MONDAY, "")
    assert [row["Workers"] for row in sheet(content, "Staffing")[:9]] == [n for row in STAFFING for n in row]
    assert sheet(content, "SLAs")[0]["On time"] == pytest.approx(0.91)
    for name in "Staffing", "Shifts", "People", "SLAs", "What if", "Days":
        assert {row["System"]: row["Caution"] for row in sheet(content, name) if row["System"] != "new"} == {
            "desk": "Effort is assumed, not measured",
            "old": "From the plan for the week of 2026-07-06",
        }


def test_the_workbook_has_the_real_outcomes_and_marks_a_system_that_differs(report_of):
    systems = [made_up_result(trust, trust=trust) for trust in ("differs", "matches", "unchecked")]
    content = workbook(report_of(made_up_run("a", *systems)))
    summary = sheet(content, "Summary")
    assert [(row["Status"], row["Trust"], bool(row["Needs attention"])) for row in summary] == [
        ("Holds only in the model", "Differs from the real desk", True),
        ("Needs other people", "Matches the real desk", False),
        ("Needs other people", "Unchecked", False),
    ]
    assert summary[0]["Really on time"] == pytest.approx(0.6175)
    assert "The model differs from the real desk" in sheet(content, "SLAs")[0]["Caution"]

    def column(name, heading):
        return [row[heading] for row in sheet(content, name) if row["System"] == "differs"]

    assert {"Estimated from the logs", "Stated in the configuration"} <= set(column("Assumptions", "Topic"))
    assert column("Backlog", "Overdue") == [0, 26]


def test_backticks_become_quotes_in_sentences_and_stay_in_names(report_of):
    run = made_up_run("a", replace(without_plan("`desk`"), error="Set `paths` or `as_of`."))
    run = replace(run, intake=replace(run.intake, findings=(oddity("See `sasoc check`."),)))
    content = workbook(report_of(run))
    [summary] = sheet(content, "Summary")
    assert summary["System"] == "`desk`"
    assert (
        summary["Needs attention"]
        == "The run failed, and made no new plan. Set \u2018paths\u2019 or \u2018as_of\u2019."
    )
    assert "See \u2018sasoc check\u2019." in [row["Statement"] for row in sheet(content, "Assumptions")]


def test_names_in_the_workbook_are_text_and_nothing_else(report_of):
    names = [*HOSTILE, "{=1+1}", "<r>&</r>", "mailto:x", "007", "_x0041_", "Zo\xeb"]
    content = workbook(report_of(made_up_run("a", made_up_result("=1+1", customers=names))))
    assert {(row["System"], row["Customer"]) for row in sheet(content, "SLAs")} == {
        ("=1+1", n) for n in names
    }
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [ElementTree.fromstring(archive.read(name)) for name in archive.namelist()]
    assert not {node.tag.rpartition("}")[2] for part in parts for node in part.iter()} & {"f", "hyperlink"}


@pytest.mark.parametrize(
    ("name", "shifts", "skills"),
    [
        ("=1+1", HOSTILE[:3], HOSTILE[2:]),
        ("O'Neil; --", ("+a", "-b", "@c"), ('"d", e', "Zo\xeb", "\u6771\u4eac")),
        ("'=x", ("'a", "'=b", "=c"), ("1", "2", "3")),
    ],
)
def test_the_csv_runs_no_formula_and_reads_back_as_the_staffing(report_of, tmp_path, name, shifts, skills):
    system = made_up_system(name, shifts, skills)
    other = made_up_result("other", staffing=((1, 1, 1),) * 3)
    path = tmp_path / "staffing.csv"
    path.write_bytes(staffing_csv(report_of(made_up_run("a", other, made_up_result(system=system)))))
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[0] in "=+-@"]
    assert read_staffing(path, system).tolist() == [list(row) for row in STAFFING]
