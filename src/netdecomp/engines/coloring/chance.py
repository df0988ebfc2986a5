"""The fixed sequence that stands in for random choices in the local searches."""

from ..._runtime.jit import inline_subkernel

_MASK = (1 << 31) - 1


@inline_subkernel
def scramble(step: int) -> int:
    """31 bits that look unrelated to those of other steps. No product here overflows."""
    bits = (int(step) & _MASK) * 0x5BD1E995 & _MASK
    bits = (bits ^ bits >> 15) * 0x2C1B3C6D & _MASK
    return bits ^ bits >> 14
