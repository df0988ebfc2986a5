"""What the nodes of a traced run show, round by round."""

from __future__ import annotations

import reprlib
from typing import Any, NamedTuple

import numpy as np

_LONGEST = 200
_SHORT = reprlib.Repr()
_SHORT.maxtuple = _SHORT.maxlist = _SHORT.maxset = _SHORT.maxfrozenset = _SHORT.maxdict = 16
_SHORT.maxstring = _SHORT.maxlong = _SHORT.maxother = _LONGEST


class Shown(NamedTuple):
    """From the end of `round` on, node index `node` shows `text`, and has `returned` or not.

    The text is that of its `Node.output`. If that is None, it is that of what the node returned.
    """

    round: int
    node: int
    text: str
    returned: bool


def text_of(value: Any) -> str:
    """A short text for any value, and none for None. Unlike the value, it cannot change later."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.12g}"
    try:
        text = value if isinstance(value, str) else _SHORT.repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits
        text = f"<a very long {type(value).__name__}>"
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
