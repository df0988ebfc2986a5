"""Users' text, made safe to show."""

LONGEST_DECIMAL_BITS = 2000
"""Python may refuse to write longer integers in decimal."""


def printable(value: object) -> str:
    """`value` as one line in which control characters are escapes, which no terminal obeys."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))
