"""Deep checks run as a sample that the commit draws, or all of them with HARQ_TEST_ALL=1."""

import os
import random
import subprocess
from pathlib import Path

_COMMIT = subprocess.run(
    "git rev-parse HEAD", shell=True, cwd=Path(__file__).parent, capture_output=True
).stdout


def sample(choices, count):
    if os.environ.get("HARQ_TEST_ALL") == "1":
        return list(choices)
    return random.Random(_COMMIT).sample(list(choices), count)
