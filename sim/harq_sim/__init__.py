"""Running things: a function for each `harq` command, and the readers of their files.

The public interface is what __init__.pyi lists. Each name is imported when it is first used,
because most commands need few of the libraries, and the command line sets numpy up first.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
