"""The testbenches: predictors, scoreboard, coverage, the test plan and the pyuvm benches.

The public interface, for a user's own bench, is what __init__.pyi lists. Each name is imported
when it is first used, because the rest of the package needs no cocotb.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
