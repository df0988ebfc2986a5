"""The compiled algorithms. Each loads on first use, so the table of methods stays light."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
