"""Using the local page through Flask's test client, as a browser would."""

import html
import io
import re

from support import write

READINGS = b"Element,Date,Thickness (mm)\ncourse 1,2024-05-01,9.1\n"
SMALL = "format: 1\nbase: rvs-5000\ntank: {name: A}\nhorizon: 4\n"
PITTED = """\
element,location,date,thickness_mm,pit_depth_mm
course-1,N,2026-06-01,7.8,
course-1,S,2026-06-01,7.7,
bottom,P1,2026-06-01,,4.1
bottom,007,2026-06-01,,4.0
"""
SOUND = PITTED.replace("4.1", "0.6").replace("4.0", "0.5")
MEASURED = """\
format: 1
preset: api-653
tank:
  name: T-7
  diameter: 14.5
  courses: [{height: 2.4, thickness: 8}]
  bottom: {thickness: 6.35}
  roof: {type: none}
  product: {density: 0.85 SG, fill_height: 2.2}
  commissioned: 2001-06-01
  age: 2026-06-01
step: 10
readings:
  - {file: ut.csv, inspected_share: 0.95}
"""


def upload(client, name, content=READINGS, address="/token/new"):
    content = content.encode() if isinstance(content, str) else content
    return client.post(address, data={"files": (io.BytesIO(content), name)}, follow_redirects=True)


def opened(client, folder, text=SMALL):
    """The address of the study's pages."""
    write(folder / "a.yaml", text)
    return client.post("/token/open", data={"name": "a.yaml"}).location.removesuffix("verdict")


def measured(client, folder, readings=SOUND, more=""):
    write(folder / "ut.csv", readings)
    return opened(client, folder, MEASURED + more)


def answers_of(page):
    """What a browser would send of the page's text fields and its stamp."""
    fields = re.findall(r'<input (?:id="\S+"|type="hidden") name="(\S+)"[^>]*? value="(.*?)"', page.text)
    return {name: html.unescape(value) for name, value in fields}


def send(client, address, changes):
    """Fill in the form of a page."""
    return client.post(address, data=answers_of(client.get(address)) | changes, follow_redirects=True)


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.text)).split())


def data_of(client):
    (study,) = client.application.extensions["folder"].studies.values()
    return study.data
