"""The carving rule, for one node and for one cluster.

A living node is one 64-bit *word*: from the top, its cluster's rank, its cluster, and its depth
in that cluster's tree. Nodes are numbered in the order of their identifiers, and a cluster has
the number of the node that it started from. So the least word around a node is the strongest
cluster, then the smallest identifier, then the least depth: the whole choice of a proposal.
"""

from __future__ import annotations

from typing import NamedTuple

from ..._runtime.jit import subkernel
from ..._runtime.primitives import below, pick
from ...errors import InputError
from ...theory.schedule import Schedule, log2_ceil

DEAD = -1
"""The word of a dead node. Words are compared as unsigned, so it is the greatest."""

LARGEST_WORD = 2**63 - 1


class Rule(NamedTuple):
    """The constants of one carving."""

    patience: int  # K
    price: int  # tokens paid for a kill
    tokens_are_size: bool  # rg: a node that leaves takes its token along
    max_depth: int
    levels: int  # b
    cluster_shift: int
    rank_shift: int


def make_rule(schedule: Schedule, color: int, nodes: int) -> Rule:
    """The rule for a colour, where `nodes` nodes are left."""
    patience = schedule.patience_of(color)
    depth_bits = max(1, min(schedule.radius_bound(color), nodes).bit_length())
    rank_shift = depth_bits + log2_ceil(nodes)
    if 2 * schedule.levels + 2 > LARGEST_WORD >> rank_shift:
        raise InputError(
            f"{nodes:,} nodes with {schedule.id_bits}-bit identifiers at patience {patience} need"
            " more than 63 bits a node; use shorter ids, less patience or a max_radius"
        )
    return Rule(
        patience=patience,
        price=patience // 2 if schedule.uses_tokens else 0,
        tokens_are_size=not schedule.uses_tokens,
        max_depth=min(schedule.max_radius or nodes, nodes),
        levels=schedule.levels,
        cluster_shift=depth_bits,
        rank_shift=rank_shift,
    )


@subkernel
def cluster_of(rule: Rule, word: int) -> int:
    return (word >> rule.cluster_shift) & ((1 << (rule.rank_shift - rule.cluster_shift)) - 1)


@subkernel
def differ_in_cluster(rule: Rule, difference: int) -> bool:
    """Whether two words are of different clusters, given the bits in which they differ."""
    return difference & ((1 << rule.rank_shift) - (1 << rule.cluster_shift)) != 0


@subkernel
def depth_of(rule: Rule, word: int) -> int:
    return word & ((1 << rule.cluster_shift) - 1)


@subkernel
def with_rank(rule: Rule, word: int, rank: int) -> int:
    return (rank << rule.rank_shift) | (word & ((1 << rule.rank_shift) - 1))


@subkernel
def weakest_equal(rule: Rule, word: int) -> int:
    """The greatest word of the same rank: any greater living word is strictly weaker."""
    return word | ((1 << rule.rank_shift) - 1)


@subkernel
def asleep(rule: Rule, word: int) -> int:
    """The word of a node that sees no other cluster. It shows the weakest rank in every phase.

    The node can only come to see another cluster when a neighbour leaves for a stronger one. It
    then proposes to follow, with its true rank as with this one.
    """
    return word | (LARGEST_WORD >> rule.rank_shift << rule.rank_shift)


@subkernel
def rank_at(level: int, bit: int) -> int:
    """Lower is stronger: first the lower level, then the blue (1) bit."""
    return 2 * level + 1 - bit


@subkernel
def pivot_word(rule: Rule, phase: int) -> int:
    """The greatest word of a blue cluster that has gone up a level in every phase so far.

    Nearly all clusters have this rank, or are red and *weak*, with the next. A cluster that has
    stayed at its level in some phase is stronger than both, and is called *lagging*.
    """
    return weakest_equal(rule, 2 * pick(phase < rule.levels, phase, rule.levels) << rule.rank_shift)


@subkernel
def lags(rule: Rule, word: int, pivot: int) -> bool:
    """Whether a word is that of a living node which is stronger than the pivot."""
    return below(word, pivot >> rule.rank_shift << rule.rank_shift)


@subkernel
def attracts(rule: Rule, best: int, own: int) -> bool:
    """Whether a living node proposes, given its own word and the least around it.

    The clusters are compared because a sleeping node looks weaker than its own cluster.
    """
    return below(weakest_equal(rule, best), own) & differ_in_cluster(rule, best ^ own)


@subkernel
def hung_below(rule: Rule, parent_word: int) -> int:
    """The word of a node that hangs from this one; DEAD if that is deeper than allowed."""
    return parent_word + 1 if depth_of(rule, parent_word) < rule.max_depth else DEAD


@subkernel
def decide(rule: Rule, tokens: int, proposals: int) -> tuple[bool, int]:
    """Whether a cluster accepts its proposals (or else kills them), and its tokens afterwards."""
    accepts = proposals * rule.patience >= tokens
    return accepts, tokens + pick(accepts, proposals, -proposals * rule.price)
