"""Why the remaining holes in the code coverage cannot be closed."""

import re

WAIVERS: tuple[tuple[str, str, str], ...] = ()
"""The kind of point, a pattern for the whole of its place, and the reason."""


def waiver(kind: str, where: str) -> str | None:
    matching = (why for each, place, why in WAIVERS if each == kind and re.fullmatch(place, where))
    return next(matching, None)
