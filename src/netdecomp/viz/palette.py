"""A hue for each colour, and shades that tell its clusters apart."""

from __future__ import annotations

import numpy as np

from .._runtime.types import Array
from ..graph import Graph

INK, MUTED, FAINT = "#1d2433", "#667085", "#c5cbd6"
SHADES = 6

# OKLCH lightness, chroma and angle. The first hues differ in lightness too, for readers who
# confuse red and green.
_HUES = (
    (0.66, 0.115, 245),  # blue
    (0.83, 0.150, 78),  # amber
    (0.54, 0.180, 24),  # red
    (0.70, 0.135, 160),  # green
    (0.47, 0.150, 305),  # violet
    (0.80, 0.105, 345),  # pink
    (0.50, 0.080, 65),  # brown
    (0.86, 0.090, 200),  # cyan
    (0.62, 0.130, 115),  # olive
    (0.38, 0.090, 262),  # navy
)
_GOLDEN_ANGLE = 137.508
# How each shade departs from its hue: in lightness, and in degrees.
_DEPARTURES = np.array([(0, 0), (0.115, -5), (-0.11, 5), (0.06, -10), (-0.055, 7), (0.17, 0)])
_SHADED_WITH_CARE = 50_000


def rgb(hue: Array, shade: Array) -> Array:
    """An (n, 3) array of sRGB values for n hues and shades."""
    number = np.arange(max(int(hue.max(initial=0)) + 1, len(_HUES)))
    table = np.stack(
        [0.55 + 0.13 * (number % 3), np.full(len(number), 0.13), _GOLDEN_ANGLE * number], axis=1
    )
    table[: len(_HUES)] = _HUES
    lightness, chroma, angle = table.T[:, :, None]
    # Light hues have less room above them, and turn muddy below.
    spread = np.where(lightness > 0.75, 0.55, 1.0)
    lighter, turn = _DEPARTURES.T
    shades = _from_oklch(
        lightness + spread * lighter, chroma * (1 - 2 * lighter.clip(0)), angle + spread * turn
    )
    return np.asarray(shades[hue, shade])


def tints(hue: Array) -> Array:
    """An (n, 3) array of sRGB values for n hues, light enough for dark marks to stand out."""
    return np.asarray(1 - 0.8 * (1 - rgb(hue, np.zeros_like(hue))))


def _from_oklch(lightness: Array, chroma: Array, degrees: Array) -> Array:
    """Björn Ottosson's Oklab, in polar form, as sRGB."""
    angle = np.radians(degrees)
    lab = np.stack([lightness, chroma * np.cos(angle), chroma * np.sin(angle)], axis=-1)
    to_cones = [[1, 0.396338, 0.215804], [1, -0.105561, -0.063854], [1, -0.089484, -1.291486]]
    to_linear = [
        [4.076742, -3.307712, 0.230970],
        [-1.268438, 2.609757, -0.341319],
        [-0.004196, -0.703419, 1.707615],
    ]
    linear = ((lab @ np.transpose(to_cones)) ** 3 @ np.transpose(to_linear)).clip(0, 1)
    curved: Array = 1.055 * linear ** (1 / 2.4) - 0.055
    return np.where(linear < 0.0031308, 12.92 * linear, curved)


def cluster_shades(graph: Graph, cluster: Array, hue: Array) -> Array:
    """A shade for each node: one for a whole cluster, unlike those of its hue's clusters nearby.

    Clusters choose from the largest down. The small ones of a very large graph are specks, and
    keep an arbitrary shade.
    """
    from scipy.sparse import coo_array

    count = int(cluster.max(initial=-1)) + 1
    if not count:
        return np.zeros(graph.n, np.int64)
    one, other = _nearby_pairs(graph, cluster, hue)
    rivals = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    rivals = (rivals + rivals.T).tocsr()
    starts, names = rivals.indptr.tolist(), rivals.indices.tolist()
    sizes = np.bincount(cluster[cluster >= 0], minlength=count)
    chosen = [-1] * count
    for turn, c in enumerate(np.argsort(-sizes, kind="stable")[:_SHADED_WITH_CARE].tolist()):
        taken = [chosen[rival] for rival in names[starts[c] : starts[c + 1]]]
        # Starting in turn spreads the shades, so a cluster in two pieces is seen to be one.
        chosen[c] = min(((turn + i) % SHADES for i in range(SHADES)), key=taken.count)
    shade = np.where(np.array(chosen) < 0, np.arange(count) % SHADES, chosen)
    return np.where(cluster < 0, 0, shade[cluster])


def _nearby_pairs(graph: Graph, cluster: Array, hue: Array) -> tuple[Array, Array]:
    """Clusters of one hue that touch the same node; around each node, a chain of them."""
    tail, head = np.repeat(np.arange(graph.n), np.diff(graph.indptr)), graph.indices
    leaving = (cluster[tail] != cluster[head]) & (cluster[head] >= 0)
    own = np.flatnonzero(cluster >= 0)
    tail, head = np.concatenate([tail[leaving], own]), np.concatenate([head[leaving], own])
    # A decomposition numbers its clusters by colour, so equal hues end up side by side.
    key = np.sort(tail << 32 | cluster[head])
    tail, near = key >> 32, key & 0xFFFFFFFF
    hue_of = np.zeros(int(cluster.max()) + 1, np.int64)
    hue_of[cluster[own]] = hue[own]
    pair = (tail[1:] == tail[:-1]) & (near[1:] != near[:-1])
    pair &= hue_of[near[1:]] == hue_of[near[:-1]]
    return near[1:][pair], near[:-1][pair]
