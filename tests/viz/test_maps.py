"""Pictures of zones and blocks, maps, and meshes in space."""

import dataclasses

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

import netdecomp as nd

MESH = nd.generators.mesh(20, 20)
UNIT = (MESH.coordinates - MESH.coordinates.min(axis=0)) / np.ptp(MESH.coordinates, axis=0)


def drawn(graph, result=None, **keywords):
    return nd.plot(graph, result, ax=Figure((5, 5), dpi=100).subplots(), dpi=100, **keywords)


def marked(ax, name):
    return [c.get_offsets().data for c in ax.collections if c.get_gid() == f"{name}-0"]


def colors_at(ax, points):
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    x, y = ax.transData.transform(points).astype(int).T
    return np.asarray(canvas.buffer_rgba())[::-1][y, x, :3] / 255


def share_in_own_color(ax, points, color):
    key = np.array([patch.get_facecolor()[:3] for patch in ax.get_legend().get_patches()])
    ink = (1 - key) / np.linalg.norm(1 - key, axis=1)[:, None]  # white lines only dilute it
    return np.mean(((1 - colors_at(ax, points)) @ ink.T).argmax(axis=1) == color)


def test_centres_are_marked_at_their_coordinates():
    z, points = nd.zones(MESH, 3, centers=[0]), UNIT + np.array([5, 59.5])
    ax = drawn(MESH, z, coordinates=points)
    assert np.allclose(marked(ax, "existing-centers"), points[0])
    assert np.allclose(marked(ax, "centers"), points[z.center[z.center > 0]])
    texts = [text.get_text() for text in ax.get_legend().get_texts()]
    assert texts[-2:] == [f"{z.num_clusters - 1} new centres", "1 existing centre"]
    with pytest.raises(nd.InputError, match="'center' does not fit"):
        drawn(MESH, dataclasses.replace(z, center=z.center + MESH.n))


@pytest.mark.parametrize(
    ("points", "geographic", "aspect"),
    [
        (UNIT + np.array([5, 59.5]), None, 2),
        (UNIT + np.array([-70, -60.5]), None, 2),
        (np.round((UNIT + np.array([5, 59.5])) * 1e6), None, 2),
        (UNIT + np.array([5, 59.5]), False, 1),
        (UNIT * 80, None, 1),
        (UNIT * (80, 60), True, 2 / 3**0.5),
        (np.round(UNIT * 40 + 20), None, 1),
        (UNIT * 900 + (6e5, 5.7e6), None, 1),
    ],
)
def test_only_longitude_and_latitude_are_stretched(points, geographic, aspect):
    ax = drawn(MESH, coordinates=points, geographic=geographic)
    assert ax.get_aspect() == pytest.approx(aspect)
    assert np.allclose(marked(ax, "nodes"), points)
    (west, east), (south, north) = ax.get_xlim(), ax.get_ylim()
    assert ((points > (west, south)) & (points < (east, north))).all()


@pytest.mark.parametrize(("points", "message"), [(UNIT * 500, "no longitudes"), (False, "needs")])
def test_a_map_needs_degrees(points, message):
    with pytest.raises(nd.InputError, match=message):
        drawn(MESH, coordinates=points, geographic=True)


@pytest.mark.parametrize("side", [20, 150])  # as polygons, and as an image
def test_blocks_tile_a_map(side):
    mesh = nd.generators.mesh(side, side)
    points, blocks = mesh.coordinates / side + (5, 59.5), nd.blocks(mesh, side * side // 12)
    assert share_in_own_color(drawn(mesh, blocks, coordinates=points), points, blocks.color) > 0.9


def test_of_a_closed_surface_one_side_is_drawn():
    z, turn = np.linspace(-1, 1, 3000), np.arange(3000) * np.pi * (3 - 5**0.5)
    points = np.sqrt(1 - z * z)[:, None] * np.stack([np.cos(turn), np.sin(turn)], axis=1)
    sphere = nd.as_graph(ConvexHull(np.c_[points, z]).simplices, format="cells")
    blocks = nd.blocks(sphere, 100)
    ax = drawn(sphere, blocks, coordinates=points)
    shares = [
        share_in_own_color(ax, points[half], blocks.color[half]) for half in (z > 0.4, z < -0.4)
    ]
    assert min(shares) < 0.6 and max(shares) > 0.9
