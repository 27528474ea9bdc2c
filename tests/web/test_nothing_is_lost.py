"""Files that change, two tabs, a stopped server and a study's comments."""

import io
import mimetypes
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import openpyxl
import pytest

import tankframe
from support import write
from tankframe.analyses.load.model import load_recipe
from tankframe.inputs.study.keys import put
from tankframe.inputs.study.yaml_reader import read_yaml
from tankframe.web import jobs, server
from tankframe.web.routes.shared import THREADS
from tankframe.web.study_text import editable, study_text
from web.browsing import MEASURED, PITTED, SMALL, SOUND, answers_of, data_of, measured, opened, send, upload, words

LATER = "element,location,date,thickness_mm\ncourse-1,N,2031-05-01,7.7\n"


@pytest.mark.usefixtures("no_drawings")
def test_the_report_in_each_form_follows_a_file_that_is_corrected_on_disk(client, folder):
    address = measured(client, folder)
    assert "Not fit" not in client.get(address + "report").text
    write(folder / "ut.csv", PITTED)
    assert "Not fit for service" in client.get(address + "report?download=1").text
    assert 'lang="uk"' in client.get(address + "report?language=uk").text
    book = openpyxl.load_workbook(io.BytesIO(client.get(address + "report?format=xlsx").data))
    assert any("Not fit" in str(cell) for row in book.active.values for cell in row)
    assert client.get(address + "report?format=pdf").status_code == 404


@pytest.mark.usefixtures("no_drawings")
def test_the_verdict_and_the_report_share_one_assessment(client, folder):
    address = measured(client, folder)
    client.get(address + "verdict")
    (study,) = client.application.extensions["folder"].studies.values()
    shown = study.calculation.assessment
    client.get(address + "report")
    assert study.calculation.job.result.assessment is shown


@pytest.mark.usefixtures("no_plans")
def test_the_verdict_follows_a_base_that_is_changed_on_disk(client, folder):
    write(folder / "ut.csv", SOUND), write(folder / "base.yaml", MEASURED)
    address = opened(client, folder, "format: 1\nbase: base.yaml\n")
    assert "to 2.2 m" in words(client.get(address + "verdict"))
    write(folder / "base.yaml", MEASURED.replace("2.2", "2.1"))
    assert "to 2.1 m" in words(client.get(address + "verdict"))


@pytest.mark.parametrize(
    ("answer", "files", "content"), [("replace", ["ut.csv"], LATER), ("keep", ["ut.csv", "ut (2).csv"], SOUND)]
)
def test_an_upload_of_the_same_name_asks_whether_it_replaces_the_file(client, folder, answer, files, content):
    address = measured(client, folder)
    assert "has another ut.csv" in upload(client, "ut.csv", LATER, address + "upload").text
    assert client.get(address + "verdict").location.endswith("same-name")
    client.post(address + "same-name", data={answer: "ut (2).csv"})
    assert [each["file"] for each in data_of(client)["readings"]] == files
    assert {each.name for each in folder.glob("*.csv")} == {*files} and (folder / "ut.csv").read_text() == content


def test_a_corrected_file_changes_what_was_drafted_and_not_what_was_typed(client, folder):
    cover = "Tank:,T-1\nDiameter:,{} m\nFill height:,{} m\n\n" + LATER
    address = upload(client, "ut.csv", cover.format(12, 5)).request.path.removesuffix("files")
    client.post(address + "tank", data={"tank.product.fill_height": "4"})
    write(folder / "ut.csv", cover.format(21, 6))
    assert "the file says 6 m, and the study was not changed" in words(client.get(address + "tank"))
    assert (data_of(client)["tank"]["diameter"], data_of(client)["tank"]["product"]["fill_height"]) == ("21 m", 4)


def test_reading_an_earlier_file_again_changes_neither_the_methods_nor_the_day(client, folder):
    write(folder / "ut.csv", SOUND), write(folder / "later.csv", LATER)
    text = MEASURED.replace("  age: 2026-06-01\n", "").replace("ut.csv", "./ut.csv").replace("preset: api-653\n", "")
    address = opened(client, folder, text + "  - later.csv\n")
    client.post(address + "files/0", data={"readings.0.inspected_share": "0.9"})
    data = data_of(client)
    assert [each["file"] for each in data["readings"]] == ["./ut.csv", "later.csv"]
    assert data["tank"]["age"] == "2031-05-01" and "preset" not in data


@pytest.mark.usefixtures("no_plans")
def test_another_survey_and_another_repair_join_those_of_the_base(client, folder):
    write(folder / "old" / "ut.csv", PITTED)
    history = "  history: [{at: 2026-06-01, element: bottom, repair: patch, locations: [P1]}]\nstep:"
    write(folder / "old" / "base.yaml", MEASURED.replace("step:", history))
    address = opened(client, folder, "format: 1\nbase: old/base.yaml\n")
    send(client, address + "tank", {})
    assert data_of(client) == {"format": 1, "base": "old/base.yaml"}
    upload(client, "later.csv", LATER, address + "upload")
    send(client, address + "tank", {"tank.history.1.at": "2029-01-01", "tank.history.1.look": "visit"})
    client.post(address + "save", data={"name": "b"})
    study = tankframe.load_study(folder / "b.yaml")
    assert [each.file for each in study.readings] == [str(folder / "old" / "ut.csv"), str(folder / "later.csv")]
    assert (len(study.tank.history), len(study.tank.looks), data_of(client)["tank"]["age"]) == (1, 1, "2031-05-01")
    (
        send(client, address + "tank", {"remove": "tank.history.1"}),
        send(client, address + "tank", {"remove": "tank.history.0"}),
    )
    assert data_of(client)["tank"]["history"] == []


def test_a_stale_form_keeps_its_own_units_and_undoes_nothing(client, folder):
    address = measured(client, folder)
    stale = answers_of(client.get(address + "tank")) | {"units": "si"}
    send(client, address + "tank", {"units": "us", "tank.product.fill_height": "2", "tank.name": "B"})
    changes = {"tank.bottom.thickness": "7", "tank.name": "C"}
    page = client.post(address + "tank", data=stale | changes, follow_redirects=True)
    tank = data_of(client)["tank"]
    assert (tank["diameter"], tank["product"]["fill_height"], tank["bottom"]["thickness"]) == (14.5, 2, 7)
    assert tank["name"] == "B" and "Name had been changed in another tab" in page.text and "Diameter (ft)" in page.text


def test_two_tabs_each_add_a_finding(client, folder):
    address, text = measured(client, folder), "inspection.observations.0.text"
    stale = answers_of(client.get(address + "findings"))
    send(client, address + "findings", {text: "Tread loose"})
    client.post(address + "findings", data=stale | {text: "Crack in the chime"})
    assert [each["text"] for each in data_of(client)["inspection"]["observations"]] == [
        "Tread loose",
        "Crack in the chime",
    ]


def test_a_file_that_is_corrected_after_reopening_corrects_the_tank(client, folder):
    write(folder / "ut.csv", "Tank:,T-1\nDiameter:,12 m\n\n" + LATER)
    address = opened(client, folder, "format: 1\ntank: {diameter: 12 m}\nreadings: [ut.csv]\n")
    write(folder / "ut.csv", "Tank:,T-1\nDiameter:,21 m\n\n" + LATER)
    client.get(address + "files")
    assert data_of(client)["tank"]["diameter"] == "21 m"


def test_the_next_survey_is_not_signed_as_the_last_was(client, folder):
    more = "inspection: {report: R-1, client: C, inspector: {name: N. N.}, observations: [{text: Rust}]}\n"
    page = upload(client, "later.csv", LATER, measured(client, folder, more=more) + "upload")
    assert data_of(client)["inspection"] == {"client": "C", "observations": [{"text": "Rust", "found": "2026-06-01"}]}
    assert "is cleared: R-1." in page.text


def test_a_price_with_three_decimals_is_asked_about(client, folder):
    assert "Write 50 or 50000" in send(client, measured(client, folder) + "prices", {"prices.opening": "50.000"}).text


def test_a_page_that_is_still_loading_undoes_no_edit(client, folder, monkeypatch):
    address = opened(client, folder)
    (study,) = client.application.extensions["folder"].studies.values()

    def overtaken(*arguments):
        study.change(study.data | {"step": 2})
        return load_recipe(*arguments)

    monkeypatch.setattr("tankframe.web.folder.load_recipe", overtaken)
    client.get(address + "prices")
    assert study.data["step"] == 2


def test_a_stale_page_removes_no_other_file(client, folder):
    address = measured(client, folder)
    upload(client, "later.csv", LATER, address + "upload")
    stale = {"stamp": answers_of(client.get(address + "files"))["stamp"], "remove": ""}
    client.post(address + "files/0", data=stale), client.post(address + "files/0", data=stale)
    assert [each["file"] for each in data_of(client)["readings"]] == ["later.csv"]


def test_a_script_is_served_as_one_whatever_the_system_calls_it(client, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    types = [client.get(f"/token/static/page.{ending}").mimetype for ending in ("js", "css")]
    assert types == ["text/javascript", "text/css"]


def test_requests_for_a_report_leave_the_server_threads_to_answer_with(client, folder, monkeypatch):
    finished = threading.Event()
    monkeypatch.setattr(jobs, "report", lambda study, progress: finished.wait(60) and None)
    address = opened(client, folder)
    client.post(address + "plan")
    with ThreadPoolExecutor(THREADS) as pool:
        asked = as_completed(pool.submit(client.application.test_client().get, address + "report") for _ in range(6))
        answered = [next(asked).result() for _ in range(4)]
        finished.set()
    assert [(each.status_code, each.headers["Refresh"]) for each in answered] == [(503, "3")] * 4


def test_a_plan_is_cancelled_and_made_again(client, folder, monkeypatch):
    def endless(study, progress):
        while not threading.Event().wait(0.01):
            progress("searching")

    monkeypatch.setattr(jobs, "report", endless)
    address = opened(client, folder) + "plan"
    for _ in range(2):
        assert "Cancel" in client.post(address, data={"start": "1"}).text
        assert "Planning was cancelled" in client.post(address, data={"cancel": "1"}).text


@pytest.mark.usefixtures("no_plans")
@pytest.mark.parametrize("text", ["readings:", "readings: [5, null]", "tank: rvs-1000", "tank:", "inspection: 3"])
def test_a_study_in_a_short_or_wrong_form_breaks_no_page(client, folder, text):
    address = opened(client, folder, f"format: 1\nbase: rvs-5000\nhorizon: 2\n{text}\n")
    for step in ("files", "tank", "findings", "prices", "work", "save"):
        assert client.get(address + step).status_code == 200
    assert upload(client, "later.csv", LATER, address + "upload").status_code == 200


def test_a_key_that_a_draft_left_blank_takes_no_default(client, folder):
    write(folder / "ut.csv", SOUND)
    address = opened(client, folder, MEASURED.replace("{type: none}", "{type: , thickness: 5}"))
    assert 'name="tank.roof.type" aria-invalid' in send(client, address + "tank", {"tank.name": "B"}).text


@pytest.mark.parametrize(("typed", "price"), [("1,250,000", 1_250_000), ("50 000", 50_000), ("860,5", 860.5)])
def test_a_comma_is_read_only_where_it_has_one_meaning(client, folder, typed, price):
    address = opened(client, folder)
    assert "Write 50 or 50000" in send(client, address + "prices", {"prices.opening": "50,000"}).text
    client.post(address + "prices", data={"prices.opening": typed})
    assert data_of(client)["prices"] == {"opening": price}


def test_unsaved_work_outlasts_the_server_until_it_is_saved_or_discarded(client, folder):
    address, other = opened(client, folder, "# Mine.\n" + SMALL), opened(client, folder)
    assert "not saved yet" not in client.get("/token/").text
    client.post(address + "tank", data={"tank.name": "Edited", "units": "us"})
    client.post(other + "tank", data={"tank.name": "Dropped"})
    write(folder / ".unsaved-00000000.json", '{"data": 1}')
    restarted = server.create_app(folder, "token").test_client()
    assert f'<a href="{address}files">Edited</a>' in restarted.get("/token/").text
    assert "Diameter (ft)" in restarted.get(address + "tank").text
    restarted.post(address + "save", data={"name": "b"})
    restarted.post("/token/discard", data={"study": other.split("/")[2]})
    assert (folder / "b.yaml").read_text() == "# Mine.\n" + SMALL.replace("A", "Edited")
    assert "not saved yet" not in restarted.get("/token/").text


def test_saving_says_if_the_file_was_changed_elsewhere(client, folder):
    address = opened(client, folder)
    client.post(address + "tank", data={"tank.name": "B"})
    assert "as you opened it" in client.post(address + "save").text
    write(folder / "a.yaml", SMALL + "step: 2\n")
    assert "changed elsewhere" in client.post(address + "save").text


COMMENTED = """\
# The yard's tank.
format: 1
tank:
  name: "No. #7"      # as painted
  commissioned: 2001-06-01
  bottom: &plate {thickness: 6}
  roof: *plate
  history:
    - {at: 3, look: visit}   # by the yard
    - {at: 8, look: open}    # by a contractor
readings: ut.csv  # the crew's
"""


@pytest.mark.parametrize(
    ("key", "value", "kept"),
    [
        (("tank", "name"), "1e3", "# as painted\n  commissioned: 2001-06-01\n"),
        (("tank", "history"), [{"at": 8, "look": "open"}], "open}    # by a contractor"),
        (("readings",), [{"file": "ut.csv"}, {"file": "b.csv"}], '"No. #7"      # as painted'),
        (("tank", "roof", "thickness"), 5, ""),
    ],
)
def test_saving_keeps_every_comment_and_says_just_what_the_page_holds(key, value, kept):
    data = editable(read_yaml(COMMENTED, "")[0])
    assert study_text(data, COMMENTED) == COMMENTED
    data["tank"]["roof"] = dict(data["tank"]["roof"])
    put(data, key, value)
    text = study_text(data, COMMENTED)
    assert editable(read_yaml(text, "")[0]) == data and kept in text
    assert all(text.count(f"# {each}") == 1 for each in ("The yard's", "as painted", "by the", "by a", "the crew's"))
