import os

import pytest
from hypothesis import Phase, settings

# Tests already run one process to a core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
# For a longer hunt: pytest tests/hardening --hypothesis-profile thorough
settings.register_profile(
    "thorough", derandomize=False, deadline=None, max_examples=1200, phases=[Phase.generate], database=None
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TANKFRAME_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))
