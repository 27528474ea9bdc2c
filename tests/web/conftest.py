import jinja2
import pytest

from tankframe.outputs.pages import rendering
from tankframe.web import jobs, server


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "served").mkdir()
    return tmp_path / "served"


@pytest.fixture
def client(folder, tmp_path_factory):
    app = server.create_app(folder, "token")
    app.jinja_env.bytecode_cache = jinja2.FileSystemBytecodeCache(tmp_path_factory.getbasetemp())
    return app.test_client()


@pytest.fixture
def no_drawings(monkeypatch):
    monkeypatch.setattr(rendering, "_svg", lambda *_: "")


@pytest.fixture
def no_plans(monkeypatch, no_drawings):
    """Each verdict draws, and starts a report. Either takes longer than all the rest of a test."""
    monkeypatch.setattr(jobs, "report", lambda study, progress: None)
