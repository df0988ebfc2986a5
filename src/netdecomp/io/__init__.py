"""Graph files and result files. Names load on first use, so that `atomic` alone stays light."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
