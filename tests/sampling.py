"""Deep checks run as a sample that the commit draws, or all of them with HARQ_TEST_ALL=1."""

import os
import random
import subprocess
from pathlib import Path

from hypothesis import HealthCheck, settings

_COMMIT = subprocess.run(
    "git rev-parse HEAD", shell=True, cwd=Path(__file__).parent, capture_output=True
).stdout


def sample(choices, count):
    if os.environ.get("HARQ_TEST_ALL") == "1":
        return list(choices)
    return random.Random(_COMMIT).sample(list(choices), count)


def examples(count):
    """Hypothesis tries the same `count` on every run, or ten times as many with HARQ_TEST_ALL=1."""
    return settings(
        max_examples=count * (10 if os.environ.get("HARQ_TEST_ALL") == "1" else 1),
        derandomize=True,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
