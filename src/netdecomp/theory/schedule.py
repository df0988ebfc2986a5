"""The paper's constants and bounds. Every engine and the verifier take them from here."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, TypeAlias

from .._runtime.checks import choice, integer
from ..errors import InputError

Patience: TypeAlias = int | Literal["paper"]

CARVING_METHODS = ("ggr", "rg", "ggr-balanced", "rg-balanced")
COLE_VISHKIN_COLORS = 6
DEFAULT_PATIENCE = 8
PATIENCE_PER_RADIUS = 4
MAX_PATIENCE = 2**31 - 1  # keeps proposals × patience within 64 bits


def log2_ceil(n: int) -> int:
    """The paper's L: ⌈log₂ n⌉, at least 1."""
    return max(1, (n - 1).bit_length())


def halving_colors(n: int) -> int:
    """⌊log₂ n⌋ + 1: the colours that suffice when each takes half of the nodes left."""
    return n.bit_length()


def balanced_levels(n: int) -> int:
    """1 + ⌈log_{3/2} n⌉: a balanced colouring leaves 2/3 of a component at each level."""
    shrinks = 0
    while 3**shrinks < n * 2**shrinks:
        shrinks += 1
    return 1 + shrinks


def cole_vishkin_widths(id_bits: int) -> list[int]:
    """The bits of a colour before each of the O(log* b) steps that leave at most six colours."""
    widths, colors = [], 1 << id_bits
    while colors > COLE_VISHKIN_COLORS:
        widths.append(log2_ceil(colors))
        colors = 2 * widths[-1]
    return widths


def check_patience(patience: object, max_radius: int | None) -> Patience:
    """The caller's ``patience=``, or its default."""
    if patience is None:
        if max_radius is None:
            return DEFAULT_PATIENCE
        return min(PATIENCE_PER_RADIUS * max_radius, MAX_PATIENCE)
    if isinstance(patience, str):
        if patience != "paper":
            raise InputError(f"patience must be an integer of at least 2 or 'paper': {patience!r}")
        return "paper"
    value = integer("patience", patience, least=2)
    if value > MAX_PATIENCE:
        raise InputError(f"patience must be at most {MAX_PATIENCE}, not {value}")
    return value


@dataclass(frozen=True)
class Schedule:
    """What every node can compute about a run of one of `CARVING_METHODS` before it starts.

    `n` and `id_bits` are those of the whole graph, for every colour.

    Examples
    --------
    >>> schedule = Schedule("ggr", n=1000, id_bits=10, patience="paper")
    >>> schedule.phases, schedule.steps_per_phase(color=0), schedule.overlap_bound
    (40, 560, 122)
    """

    method: str
    n: int
    id_bits: int
    patience: Patience = DEFAULT_PATIENCE
    max_radius: int | None = None

    methods: ClassVar[tuple[str, ...]] = CARVING_METHODS

    def check(self) -> None:
        """Refuse what no run can have. `decompose` builds only valid schedules; a user may not."""
        choice("method", self.method, self.methods)
        integer("n", self.n, least=1)
        integer("id_bits", self.id_bits, least=1)
        if self.patience != "paper":
            integer("patience", self.patience, least=2)
        if self.max_radius is not None:
            integer("max_radius", self.max_radius, least=1)

    @property
    def uses_tokens(self) -> bool:
        """Whether clusters have tokens and levels of their own (ggr), or move in lockstep (rg)."""
        return self.method.startswith("ggr")

    @property
    def balanced(self) -> bool:
        """Whether a cluster's bit comes from a balanced colouring, not from its identifier."""
        return self.method.endswith("-balanced")

    @property
    def log_n(self) -> int:
        """The paper's L."""
        return log2_ceil(self.n)

    @cached_property
    def levels(self) -> int:
        """The level at which a cluster is finished: the paper's b."""
        return balanced_levels(self.n) if self.balanced else self.id_bits

    @property
    def paper_patience(self) -> int:
        """The patience at which half of the nodes survive a carving."""
        return 28 * (self.levels + self.log_n) if self.uses_tokens else 2 * self.levels

    def patience_of(self, color: int) -> int:
        """K for a colour. The paper's takes over after L colours, which bounds their number."""
        if self.patience == "paper" or color >= self.log_n:
            return self.paper_patience
        return self.patience

    def answer(self, color: int, tokens: int, proposals: int) -> tuple[bool, int]:
        """Whether a cluster accepts its proposals (or else kills them), and its tokens after."""
        patience = self.patience_of(color)
        if proposals and proposals * patience >= tokens:
            return True, tokens + proposals
        return False, tokens - proposals * (patience // 2 if self.uses_tokens else 0)

    @cached_property
    def phases(self) -> int:
        """Phases after which every cluster is finished, for any K ≥ 2.

        The paper's 2(b + L) needs n to be large. Here X is the least count from there on at
        which an unfinished cluster would hold more tokens than can exist.
        """
        if not self.uses_tokens:
            return self.levels
        x = 2 * (self.levels + self.log_n)
        while 2 ** (x - 2 * self.levels + 2) <= self.n * (3 * x + 2):
            x += 1
        return x

    def steps_per_phase(self, color: int) -> int:
        """K for ggr. In rg a growing cluster doubles every K steps, then needs one to stop."""
        patience = self.patience_of(color)
        return patience if self.uses_tokens else patience * self.log_n + 1

    def depth_after(self, color: int, phases: int) -> int:
        """No tree is deeper after so many phases: a step adds at most one layer."""
        bound = min(phases * self.steps_per_phase(color), max(self.n - 1, 0))
        return bound if self.max_radius is None else min(bound, self.max_radius)

    def radius_bound(self, color: int) -> int:
        """No tree of this colour is ever deeper."""
        return self.depth_after(color, self.phases)

    def overlap_after(self, phases: int) -> int:
        """No node lies in more trees after so many phases.

        A move lowers its rank, which a phase of ggr raises by at most 3. In rg it moves once.
        """
        return 3 * phases + 2 if self.uses_tokens else phases + 1

    @property
    def overlap_bound(self) -> int:
        """The paper's P: no node lies in more trees of one colour."""
        return self.overlap_after(self.phases)

    @property
    def color_bound(self) -> int | None:
        """The most colours that a run can take; None under `max_radius`, which voids the bound."""
        if self.max_radius is not None:
            return None
        return halving_colors(self.n) + (0 if self.patience == "paper" else self.log_n)
