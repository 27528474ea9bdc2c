import pytest

from tankframe.web import jobs, server


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "served").mkdir()
    return tmp_path / "served"


@pytest.fixture
def client(folder):
    return server.create_app(folder, "token").test_client()


@pytest.fixture
def no_plans(monkeypatch):
    """Each verdict starts a report, which takes longer than all the rest of a test."""
    monkeypatch.setattr(jobs, "report", lambda study, progress: None)
