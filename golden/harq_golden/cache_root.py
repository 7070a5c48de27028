"""Where the user's cache is."""

import os
import sys
from pathlib import Path


def cache_root() -> Path:
    if own := os.environ.get("HARQ_CACHE"):
        return Path(own).absolute()
    # The XDG Base Directory Specification has an empty or relative path ignored.
    base = Path(os.environ.get("XDG_CACHE_HOME", ""))
    if not base.is_absolute():
        usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
        base = Path(os.path.expanduser(usual))  # noqa: PTH111, as Path's raises without a home
    return base.absolute() / "hspa-harq"
