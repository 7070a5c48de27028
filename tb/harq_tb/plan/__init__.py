"""The test plan: every case of the regression, and every bin that they must hit."""

from collections.abc import Sequence
from typing import NamedTuple

from harq_golden import SCHEMES, Scheme

from ..coverage import Bin, bins_of
from ..user_design import UserDesign
from .case import BulkCase, Case, LoopCase
from .chain_cases import chain_cases
from .scheme_cases import scheme_cases
from .user_cases import user_plan


class Plan(NamedTuple):
    cases: dict[str, Case]
    bins: list[Bin]


def make_plan(schemes: Sequence[Scheme] = ()) -> Plan:
    """The whole plan, or the part for a controller that is built with `schemes` alone."""
    cases = [*scheme_cases(schemes or list(SCHEMES.values())), *([] if schemes else chain_cases())]
    # The player's cases are the long ones. Starting with them lets workers finish together.
    cases.sort(key=lambda case: not isinstance(case, BulkCase))
    single = [case.design for case in cases if not isinstance(case, LoopCase)]
    return _plan(cases, bins_of(single))


def make_user_plan(design: UserDesign) -> Plan:
    return _plan(*user_plan(design))


def _plan(cases: Sequence[Case], shared: list[Bin]) -> Plan:
    own = [each for case in cases for each in case.bins]
    return Plan({case.name: case for case in cases}, shared + own)
