"""Links, threads and the cache."""

import os
import threading

import pytest

import tankframe
from support import write
from tankframe.analyses.fleet.selection import _c_output_discarded

STUDY = "format: 1\nbase: rvs-5000\ntank: {age: 5}\nhorizon: 6\n"
THINNING = STUDY + "pipeline: {limit_states: [{use: min-thickness, elements: [course-1]}]}\n"


def survey(thickness):
    return f"element,age,thickness_mm\ncourse-1,5,{thickness}\n"


@pytest.mark.parametrize(
    ("link", "study", "files"),
    [
        ("latest.csv", THINNING + "readings: [latest.csv]", {"a": survey(8.9), "b": survey(3)}),
        ("latest", THINNING + "readings: [latest/ut.csv]", {"a/ut.csv": survey(8.9), "b/ut.csv": survey(3)}),
        (
            "latest.yaml",
            "format: 1\nbase: latest.yaml",
            {"a": STUDY, "b": STUDY.replace("5}", "39}").replace("6", "40")},
        ),
    ],
)
def test_the_cache_notices_a_link_that_is_pointed_elsewhere(tmp_path, link, study, files):
    for name, text in files.items():
        write(tmp_path / name, text)
    path, verdicts = write(tmp_path / "tank.yaml", study), []
    for target in "ab":
        (tmp_path / link).unlink(missing_ok=True)
        (tmp_path / link).symlink_to(tmp_path / target)
        verdicts += [each.meets_target for each in tankframe.fleet(path, workers=1, cache=tmp_path / "cache").tanks]
    assert verdicts == [True, False]


def test_two_threads_in_the_solver_leave_standard_output_open(capfd):
    inside, may_leave = threading.Event(), threading.Event()

    def second():
        with _c_output_discarded():
            inside.set()
            may_leave.wait()

    thread = threading.Thread(target=second)
    with _c_output_discarded():
        thread.start()
        inside.wait(0.1)
    may_leave.set()
    thread.join()
    os.write(1, b"still open")
    assert capfd.readouterr().out == "still open"


def test_a_list_of_files_in_a_cell_does_not_change_the_registers_delimiter(tmp_path):
    for name in "ab":
        write(tmp_path / f"{name}.csv", survey(8.9))
    write(tmp_path / "tank.yaml", THINNING)
    register = write(tmp_path / "register.csv", "name,base,readings\nT1,tank.yaml,a.csv;b.csv\n")
    assert [each.name for each in tankframe.fleet(register, workers=1).tanks] == ["T1"]
