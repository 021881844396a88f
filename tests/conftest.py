import gc

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from abm.engine.resources import available_cores
from tests.support.translation import flattened_messages

matplotlib.use("Agg")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--twin-runs", type=int, default=50, help="runs of the plain twin in each comparison with the engine"
    )


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a browser or another process."""
    return available_cores() + 1


def pytest_collection_finish():
    """The libraries' objects stay to the end, so no collection of garbage need look through them again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def messages_stay_whole():
    """Every test also checks that the messages which it draws could be translated."""
    with pytest.MonkeyPatch.context() as patch, flattened_messages(patch) as lost:
        yield
    assert not lost, "An f-string, a join or a slice made plain English of a message. Use msg or joined."


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """Work in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
