import os

import pytest
from hypothesis import settings

# Tests already run one process to a core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TANKFRAME_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))
