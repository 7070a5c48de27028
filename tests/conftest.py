import os

import pytest

from harq_golden import HarqError
from harq_sim.tools import Simulator, find_simulator


@pytest.fixture(scope="session", params=list(Simulator), ids=str)
def simulator(request):
    """Each `Simulator` in turn. An absent one skips the test, or fails it in CI."""
    try:
        return find_simulator(request.param).simulator
    except HarqError as error:
        reason = str(error)
    if os.environ.get("CI") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
