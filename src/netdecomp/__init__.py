"""Deterministic network decomposition, after Ghaffari, Grunau and Rozhoň.

The public names are listed in ``__init__.pyi``. Each loads on first use, so importing the package
does not wait for NumPy or Numba.
"""

import lazy_loader as _lazy_loader

from . import _moved

__version__ = "0.1.0"

__getattr__, _, _PUBLIC = _lazy_loader.attach_stub(__name__, __file__)

# A star import leaves the subpackages out, since their names are common words.
__all__ = [name for name in _PUBLIC if name not in ("congest", "generators", "mpi", "protocols")]


def __dir__() -> list[str]:
    return list(_PUBLIC)


_moved.install()
