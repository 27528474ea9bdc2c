"""The local page answers only itself, stays in its folder, and loses nothing."""

import re
import socket

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tankframe
from support import run, write
from tankframe.web import server
from web.browsing import READINGS, SMALL, answers_of, data_of, opened, upload
from workbooks import english_workbook

pytestmark = pytest.mark.usefixtures("no_plans")


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {}),
        ("/other/", {}),
        ("/other/static/page.js", {}),
        ("/token/", {"Host": "tanks.example"}),
        ("/token/", {"Host": "localhost.example"}),
        ("/token/new", {"Origin": "http://tanks.example"}),
        ("/token/new", {"Origin": "http://localhost:1"}),
        ("/token/new", {"Origin": "null"}),
    ],
)
def test_strangers_are_refused(client, path, headers):
    assert client.get("/token/").status_code == 200
    assert {client.open(path, method=each, headers=headers).status_code for each in ("GET", "POST")} == {403}


def test_it_listens_on_loopback_with_a_fresh_token_and_names_a_busy_port(folder):
    first, second = server.LocalServer(folder), server.LocalServer(folder)
    token = re.fullmatch(r"http://127\.0\.0\.1:\d+/(.{32})/", first.address)[1]
    assert token not in second.address
    assert first._server.socket.getsockname()[0] == "127.0.0.1"
    first._server.close(), second._server.close()
    with socket.create_server(("127.0.0.1", 0)) as busy, pytest.raises(tankframe.InputError, match="cannot be used"):
        server.LocalServer(folder, busy.getsockname()[1])


def test_the_command_prints_the_address_that_it_serves(folder, monkeypatch):
    served = []
    monkeypatch.setattr(server.LocalServer, "run", lambda self: served.append(self.address) or self._server.close())
    assert run("serve", str(folder), "--no-browser").output.splitlines()[1:] == served != []


@pytest.mark.parametrize("name", ["../out.csv", "..\\out.csv", "/out.csv", ".out.csv"])
def test_an_upload_lands_in_the_folder_whatever_its_name(client, folder, name):
    assert upload(client, name).status_code == 200
    assert [each.relative_to(folder).name for each in folder.parent.rglob("*.csv")] == ["out.csv"]


def test_an_upload_replaces_nothing_and_follows_no_link(client, folder):
    write(folder / "ut.csv", "mine")
    (folder / "ut (2).csv").symlink_to(folder.parent / "outside.csv")
    upload(client, "ut.csv"), upload(client, "ut.csv")
    assert ((folder / "ut.csv").read_text(), (folder / "ut (3).csv").read_bytes()) == ("mine", READINGS)
    assert len(list(folder.glob("*.csv"))) == 3 and not (folder.parent / "outside.csv").exists()


def test_code_and_large_files_are_not_taken(client, folder):
    assert upload(client, "plugin.py", b"raise SystemExit").status_code == 422
    client.application.config["MAX_CONTENT_LENGTH"] = 1000
    assert upload(client, "large.csv", READINGS * 100).status_code == 413
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        "base: ../secret.yaml",
        "base: link.yaml",
        "base: rvs-5000\ntank: {base: ../secret.yaml}",
        "base: rvs-5000\nreadings: [../secret.csv]",
        "base: rvs-5000\nreadings: [link.csv]",
        "base: rvs-5000\ntank: {settlement: {file: ../secret.csv}}",
    ],
)
def test_a_study_reads_nothing_outside_the_folder(client, folder, text):
    (folder / "link.yaml").symlink_to(write(folder.parent / "secret.yaml", SMALL.replace("A", "SECRET")))
    (folder / "link.csv").symlink_to(write(folder.parent / "secret.csv", "Element,Thickness\nSECRET,9\n"))
    address = opened(client, folder, f"format: 1\n{text}\n")
    pages = [client.get(address + step, follow_redirects=True).text for step in ("verdict", "files", "report")]
    assert "outside the folder" in pages[0]
    assert "SECRET" not in "".join([*pages, client.get("/token/ranked").text])
    assert client.post("/token/open", data={"name": "../secret.yaml"}).status_code == 422


def test_saving_asks_before_it_replaces(client, folder):
    address = opened(client, folder, "# Mine.\n" + SMALL)
    client.post(address + "tank", data={"tank.name": "<b>B</b>"})
    assert "Nothing was saved" in client.post(address + "save", data={"name": "a"}).text
    assert "B" not in (folder / "a.yaml").read_text()
    client.post(address + "save", data={"name": "a", "replace": "a.yaml"})
    assert tankframe.load_study(folder / "a.yaml").tank.name == "<b>B</b>"
    assert "<b>B" not in client.get(address + "tank").text
    client.post(address + "save", data={"name": "../../up"})
    assert all(each.parent == folder for each in folder.parent.parent.glob("**/*up.yaml"))


@pytest.mark.parametrize("units", ["si", "us"])
def test_a_form_that_is_sent_back_untouched_changes_nothing(client, folder, units):
    text = (tankframe.load_study("floating-roof").recipe.document.text).partition("readings:")[0]
    address = opened(client, folder, text)
    client.post(address + "tank", data={"units": units})
    (study,) = client.application.extensions["folder"].studies.values()
    before, answers = study.data, answers_of(client.get(address + "tank"))
    assert {"tank.courses.0.thickness", "tank.nozzles.0.size"} <= answers.keys()
    client.post(address + "tank", data=answers)
    assert study.data == before
    client.post(address + "tank", data={"tank.diameter": "100", "corrosion.roof.local.mean": "2"})
    assert study.data["tank"]["diameter"] == {"si": 100, "us": "100 ft"}[units]


def test_a_refused_fill_height_shows_no_verdict_and_is_not_kept(client, folder):
    address = opened(client, folder)
    refused = client.post(address + "verdict", data={"tank.product.fill_height": "90"})
    assert refused.status_code == 422 and 'aria-invalid="true"' in refused.text and 'id="verdict"' not in refused.text
    assert 'id="verdict"' in client.get(address + "verdict").text
    client.post(address + "verdict", data={"tank.product.fill_height": "9", "target": "0.9"})
    assert (data_of(client)["tank"]["product"], data_of(client)["target"]) == ({"fill_height": 9}, 0.9)


KEYS = [
    "tank.diameter",
    "tank.courses.0.height",
    "tank.history.1.at",
    "tank.settlement.elevations",
    "tank.bottom.stainless",
]
KEYS += ["corrosion.shell.general.sd", "corrosion.base", "tank.base", "preset", "target", "budget.mode", "units"]
KEYS += ["readings.0.skip_rows", "readings.0.date", "written", "meant", "name", "sheet", "A", "remove", "stamp"]
KEYS += ["inspection.observations.0.done", "inspection.inspector.name", "prices.patch", "done_on", "look"]
TEXTS = st.one_of(st.text(max_size=8), st.sampled_from(["nan", "1e999", "-1", "0", "1;2", "../x", "\0", "3 in", "us"]))


@pytest.fixture(scope="module")
def lasting_client(tmp_path_factory):
    return server.create_app(tmp_path_factory.mktemp("fuzzed"), "token").test_client()


@given(st.dictionaries(st.sampled_from(KEYS), TEXTS, max_size=4), st.sampled_from(["findings", "prices", "work"]))
def test_no_answer_breaks_a_page(lasting_client, answers, aside):
    address = upload(lasting_client, "ut.csv").request.path.removesuffix("files")
    for step in ("files/0", "tank", aside, "save"):
        assert lasting_client.post(address + step, data=answers, follow_redirects=True).status_code < 500


def test_what_a_file_leaves_unclear_takes_no_default(client, tmp_path):
    english_workbook(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    (roof,) = (cell for row in book["Cover"] for cell in row if str(cell.value).startswith("Roof type"))
    roof.value = "Roof type: floating"
    book.save(tmp_path / "a.xlsx")
    address = upload(client, "a.xlsx", (tmp_path / "a.xlsx").read_bytes()).request.path.removesuffix("files")
    page = client.post(address + "tank", data={"tank.product.density": "0.85", "assess": ""}, follow_redirects=True)
    assert re.findall(r'name="(\S+)" aria-invalid', page.text) == ["tank.roof.type"]


def test_a_role_that_is_changed_on_one_sheet_leaves_the_others_alone(client, tmp_path):
    english_workbook(tmp_path / "a.xlsx")
    page = upload(client, "a.xlsx", (tmp_path / "a.xlsx").read_bytes())
    before = set(re.findall(r"<li>(.*? read);", page.text))
    page = client.post(f"{page.request.path}/0", data={"sheet": "Roof", "B": "ignore"}, follow_redirects=True)
    after = set(re.findall(r"<li>(.*? read);", page.text))
    assert (before - after, after - before) == ({"Roof, 2024-05-14: 20 read"}, {"Roof, 2024-05-14: 15 read"})


def test_a_link_that_leads_outside_is_not_listed_and_spoils_no_ranking(client, folder):
    (folder / "link.yaml").symlink_to(write(folder.parent / "secret.yaml", SMALL))
    write(folder / "a.yaml", SMALL)
    assert "link.yaml" not in client.get("/token/").text
    assert ">A</td>" in client.get("/token/ranked").text


def test_a_plugins_key_appears_in_the_form(folder, tmp_path):
    write(
        tmp_path / "plugins" / "paint.py",
        """
        from tankframe.api import TankData, hookimpl, quantity

        @hookimpl
        def tankframe_tank_data():
            options = {"paint": quantity("The coat's thickness.", "mm", minimum=0)}
            yield TankData(name="paint", summary="The paint.", source="Made up.", options=options)
        """,
    )
    client = server.create_app(folder, "token", (tmp_path / "plugins",)).test_client()
    assert "Paint (mm)" in client.get(opened(client, folder) + "tank").text
