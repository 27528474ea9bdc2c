"""Findings, prices, safeguards and work done, with no YAML."""

import io

import openpyxl
import pytest
from attrs import evolve
from PIL import Image

import tankframe
from support import write
from tankframe.analyses.verdict.results import WorkItem
from tankframe.inputs.study.yaml_reader import read_yaml
from tankframe.outputs.crew_template import template_workbook
from tankframe.outputs.languages import in_language
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording
from tankframe.web.history import record, tasks
from tankframe.web.study_text import editable, study_text
from web.browsing import MEASURED, PITTED, answers_of, data_of, measured, send, upload, words

pytestmark = pytest.mark.usefixtures("no_plans")
LEAK = "inspection: {observations: [{part: shell, text: A weld weeps, priority: before-service}]}\n"


def picture(name="weld.png"):
    Image.new("RGB", (8, 6), "red").save(stream := io.BytesIO(), "png")
    return io.BytesIO(stream.getvalue()), name


def test_an_owner_records_work_adds_the_next_survey_and_sees_the_new_list(client, folder):
    address = measured(client, folder, PITTED, LEAK)
    page = words(send(client, address + "work", {"patch:bottom": "P1", "done_on": "2026-06-20"}))
    assert "Not fit" in page and "To be mended in the floor: 007." in page and "as of 2026-06-20" in page
    page = words(send(client, address + "work", {"patch:bottom": "007", "finding": "0", "done_on": "2026-06-21"}))
    assert "Not fit" not in page and "By June 2031: inspect outside" in page
    later = "element,location,date,thickness_mm\ncourse-1,N,2028-05-01,7.8\ncourse-1,S,2028-05-01,7.7\n"
    upload(client, "2028.csv", later, address + "upload")
    assert "By May 2033: inspect outside" in words(client.get(address + "verdict"))
    assert "By April 2034: inspect outside" in words(
        send(client, address + "work", {"look": "visit", "done_on": "2029-04-09"})
    )
    client.post(address + "save", data={"name": "b"})
    study = tankframe.load_study(folder / "b.yaml").to_dict()
    assert [each.get("locations") for each in study["tank"]["history"]] == [["P1"], ["007"], None]
    assert (
        data_of(client)["inspection"]["observations"][0].items()
        >= {"found": "2026-06-01", "done": "2026-06-21"}.items()
    )


@pytest.mark.parametrize(
    ("answers", "said"),
    [
        ({"finding": "0", "done_on": "03/04/2027"}, "Give the day as"),
        ({"finding": "0", "done_on": "2020-01-01"}, "Nothing was recorded"),
        ({"finding": "5", "done_on": "2027-01-01"}, "Tick what was done"),
    ],
)
def test_work_that_cannot_be_recorded_changes_nothing(client, folder, answers, said):
    address = measured(client, folder, more=LEAK)
    before, page = data_of(client), client.post(address + "work", data=answers)
    assert page.status_code == 422 and said in page.text and data_of(client) == before


def test_a_finding_is_added_with_its_photographs_and_moves_the_verdict(client, folder):
    address, row = measured(client, folder), "inspection.observations.0."
    answers = {row + "text": "A weld weeps", row + "priority": "before-service", "inspection.logo": picture("logo.png")}
    photos = [picture("../weld.png"), (io.BytesIO(b"text"), "fake.jpg"), picture("a.yaml")]
    page = send(client, address + "findings", answers | {row + "photos": photos, "assess": ""})
    assert "Not fit" in page.text and page.text.count("Not added") == 2 and "photo?name=weld.png" in page.text
    assert data_of(client)["inspection"]["logo"] == "logo.png" and not (folder / "fake.jpg").exists()
    assert Image.open(io.BytesIO(client.get(address + "photo?name=weld.png").data)).size == (8, 6)
    send(client, address + "findings", {f"without-{row}photos": "weld.png", "without-inspection.logo": "logo.png"})
    assert data_of(client)["inspection"] == {"observations": [{"text": "A weld weeps", "priority": "before-service"}]}
    send(client, address + "findings", {"remove": row[:-1]})
    assert "inspection" not in data_of(client)


def test_only_pictures_of_the_folder_are_shown(client, folder):
    address = measured(client, folder)
    (folder.parent / "outside.png").write_bytes(picture()[0].read())
    (folder / "link.png").symlink_to(folder.parent / "outside.png")
    names = ("../outside.png", "link.png", "ut.csv", "none.png")
    assert [client.get(address + "photo", query_string={"name": each}).status_code for each in names] == [
        422,
        422,
        422,
        404,
    ]


def test_prices_show_what_is_assumed_and_price_the_list(client, folder):
    address = measured(client, folder, PITTED)
    assert 'value="" placeholder="600"' in client.get(address + "prices").text
    page = words(send(client, address + "prices", {"prices.patch": "700", "prices.currency": "EUR", "assess": ""}))
    assert "cost, EUR" in page and " 1,400 " in page and "`" not in page


def test_the_floors_safeguards_move_its_first_inspection(client, folder):
    address = measured(client, folder, PITTED.partition("bottom")[0])
    renewal = {"tank.history.0.at": "2020-06-01", "tank.history.0.element": "bottom", "tank.history.0.repair": "full"}
    answers = answers_of(client.get(address + "tank")) | renewal | {"assess": ""}
    assert "By June 2030: inspect inside" in words(client.post(address + "tank", data=answers, follow_redirects=True))
    safeguards = {"tank.bottom.cathodic_protection": "yes", "tank.bottom.lining": "thin", "assess": ""}
    assert "By June 2037: inspect inside" in words(send(client, address + "tank", safeguards))


def test_the_owner_can_say_that_a_shell_has_no_girders(client, folder):
    address = measured(client, folder)
    tall = {"tank.courses.0.height": "20", "tank.diameter": "30", "tank.loads.wind_speed": "250", "assess": ""}
    assert "does not say whether it has any" in send(client, address + "tank", tall).text
    page = send(client, address + "tank", {"empty": "tank.wind_girders", "assess": ""})
    assert "needs another wind girder" in page.text and "There are none." in client.get(address + "tank").text
    send(client, address + "tank", {"remove": "tank.wind_girders"})
    assert "wind_girders" not in data_of(client)["tank"]


def test_the_crew_gets_a_blank_workbook_in_its_own_units_and_language(client):
    def cells(content):
        return [list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))]

    with in_language("uk"):
        expected = cells(template_workbook(UNITS["us"]))
    assert cells(client.get("/token/template?units=us&language=uk").data) == expected
    assert [client.get(f"/token/template?{each}").status_code for each in ("units=ell", "language=fr")] == [404, 422]


def test_each_kind_of_repair_is_recorded_as_a_study_takes_it(folder):
    write(folder / "ut.csv", PITTED)
    data = editable(read_yaml(MEASURED, "")[0])
    asked = [("patch", "bottom", ()), ("line", "bottom", ()), ("insert", "course-1", ("N",)), ("renew", "course-1", ())]
    work = [
        WorkItem(at=25, date=None, do=do, element=element, locations=places, because="measured", text="", cost=0)
        for do, element, places in asked
    ]
    work.append(evolve(work[0], do="lower-fill", fill_height=2.0))
    *listed, _looks = tasks(work, data, Wording(UNITS["us"]))
    record(data, (tick for task in listed for tick in task.ticks), "2026-06-01", 15)
    tank = tankframe.load_study(write(folder / "a.yaml", study_text(data, ""))).tank
    assert [each.kind for each in tank.history] == ["partial", "lining", "insert", "full"]
    assert (tank.history[1].effect.protects_for, tank.history[1].effect.local_factor) == (15, 1)
    assert tank.product.fill_height == pytest.approx(6.56 * 304.8)
