"""Node programs for `netdecomp.congest`, as building blocks for your own."""

import lazy_loader

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)

# These modules hold runners for the table of methods.
_RUNNERS = ("baselines", "connected", "corollaries", "decomposition", "local")

__all__ = [name for name in _names if name not in _RUNNERS]
