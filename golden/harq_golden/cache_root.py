"""Where the user's cache is."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_root() -> Path:
    return Path(os.environ.get("HARQ_CACHE") or user_cache_path("hspa-harq")).absolute()
