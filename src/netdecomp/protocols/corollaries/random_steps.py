"""The randomised algorithms that shatter a graph, and that then run many times in each cluster.

Both return as soon as the node is decided in every instance, so that it can halt.
"""

from __future__ import annotations

from ...congest import Node, exchange_rounds
from .partial_solutions import PartialColoring, PartialSet, instances_in


def desire_rounds(node: Node, iterations: int, instances: int = 1) -> int:
    """The longest that `desire_levels` takes."""
    return 4 * iterations * exchange_rounds(node, instances)


async def desire_levels(solution: PartialSet, iterations: int) -> None:
    """Ghaffari's MIS algorithm (SODA 2016), with one-bit messages for each instance.

    A node is marked with probability p = 2^−level. It halves p while the sum of its undecided
    neighbours' p is at least 2, and otherwise doubles it, up to 1/2. It is still undecided
    after O(log Δ + log 1/ε) iterations with probability at most ε.
    """
    coin = solution.node.random.getrandbits
    own = [1] * solution.instances
    levels = {port: own.copy() for port in solution.neighbors}  # replayed from their one bit
    for iteration in range(iterations):
        if not solution.open:
            return
        deepest = iteration + 1
        marked = halved = 0
        for i in instances_in(solution.open):
            undecided = (port for port, theirs in solution.neighbors.items() if theirs >> i & 1)
            desire = sum(1 << deepest - levels[port][i] for port in undecided)
            halved |= (desire >= 2 << deepest) << i
            marked |= (coin(own[i]) == 0) << i
        await solution.settle(marked)
        if not solution.open:
            return
        heard = await solution.tell(halved & solution.open)
        _adjust(own, solution.open, halved)
        for port, theirs in solution.neighbors.items():
            _adjust(levels[port], theirs & solution.open, heard.get(port, 0))


def _adjust(levels: list[int], instances: int, halved: int) -> None:
    for i in instances_in(instances):
        levels[i] = levels[i] + 1 if halved >> i & 1 else max(levels[i] - 1, 1)


async def color_trials(
    solution: PartialColoring, trials: int, instances: int = -1, odds: int = 1
) -> None:
    """In each trial, propose a uniform colour of the list; it is kept with probability ≥ 1/4.

    Outside the mask `instances` the node only listens. So it does in all but one of `odds`
    trials, on average.
    """
    random = solution.node.random
    for _ in range(trials):
        if not solution.open:
            return
        rests = odds > 1 and random.randrange(odds)
        trying = instances_in(0 if rests else solution.open & instances)
        await solution.settle({i: random.choice(sorted(solution.lists[i])) for i in trying})
