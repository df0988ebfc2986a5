"""Array types shared by all modules."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[np.bool_]
Int32s: TypeAlias = NDArray[np.int32]
Int64s: TypeAlias = NDArray[np.int64]

# Casts for kernels, in which the type checker should see every machine integer as an int.
int64, uint32, uint64 = (cast(Callable[[Any], int], t) for t in (np.int64, np.uint32, np.uint64))
