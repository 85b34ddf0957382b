import os

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _private_results_cache(tmp_path_factory):
    """Tests share the compiled solver with the user's cache, but never read or write stored results there."""
    from hazardbook.kernel import jit

    cache = tmp_path_factory.mktemp("cache")
    jit._FOLDER.parent.mkdir(parents=True, exist_ok=True)
    (cache / "kernels").symlink_to(jit._FOLDER.parent)
    os.environ["HAZARDBOOK_CACHE"] = str(cache)
