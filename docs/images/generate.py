"""Regenerate the manual's pictures: ``python docs/images/generate.py [NAME ...]``.

All graphs are generated. ``replay`` and ``messages`` need Chromium and Selenium.
``claims`` takes minutes.
"""

import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.spatial import Delaunay, KDTree

import netdecomp as nd
from netdecomp import cli
from netdecomp.graph import trusted
from netdecomp.viz.panels import side_by_side

FOLDER = Path(__file__).resolve().parent
EXAMPLES = FOLDER.parents[1] / "examples"


def plate(n, width, holes=()):
    """An even triangulation of a width × 1 plate with round holes (x, y, radius)."""
    dust = np.random.default_rng(0).random((80 * n, 2)) * (width, 1)
    for x, y, radius in holes:
        dust = dust[np.hypot(*(dust - (x, y)).T) > radius]
    points = dust[:n]
    for _ in range(20):  # Lloyd's relaxation
        owner = KDTree(points).query(dust)[1]
        weight = np.bincount(owner, minlength=n).clip(1)
        points = np.stack([np.bincount(owner, axis, n) / weight for axis in dust.T], axis=1)
    triangles = Delaunay(points).simplices
    edges = np.concatenate([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])
    length = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)
    graph = nd.Graph.from_edges(n, edges[length < 1.9 * np.median(length)])
    return nd.Graph(graph.indptr, graph.indices, coordinates=points)


def three(scratch):
    G = plate(5000, 1, [(0.5, 0.5, 0.17)])
    ends = G.coordinates[G.edges()]
    lengths = nd.Graph.from_edges(G.n, G.edges(), np.hypot(*(ends[:, 0] - ends[:, 1]).T))
    G = trusted(G.indptr, G.indices, coordinates=G.coordinates, weights=lengths.weights)
    results = {
        "Blocks: a cap on size": nd.blocks(G, 80),
        "Zones: a cap on distance": nd.zones(G, 0.13),
        "The paper's carving": nd.decompose(G),
    }
    side_by_side(G, results, scratch / "three.png", dpi=110)


def kinds(scratch):
    G, tree = plate(260, 1.3), nd.generators.random_tree(260)
    figure = Figure((11.6, 15))
    figure.subplots_adjust(0.01, 0.04, 0.99, 0.95, wspace=0.02, hspace=0.4)
    blocks, zones, one, two, three, four = figure.subplots(3, 2).flat
    nd.plot(G, nd.blocks(G, max_size=20), ax=blocks, title="Blocks")
    nd.plot(G, nd.zones(G, radius=3), ax=zones, title="Zones")
    nd.plot(G, nd.decompose(G, max_radius=4), trees=True, ax=one, title="Cells, with trees")
    nd.plot(tree, nd.decompose(tree), ax=two, title="Dots, laid out")
    nd.plot(G, nd.maximal_independent_set(G), ax=three, title="An independent set")
    nd.plot(G, nd.coloring(G), ax=four, title="A colouring")
    figure.savefig(scratch / "kinds.png", dpi=120)


def depots(scratch):
    subprocess.run([sys.executable, EXAMPLES / "depots.py"], cwd=scratch, check=True)


def screenshot(page, script):
    sys.path.append(str(FOLDER.parents[1] / "tests"))
    from browser import chromium

    with chromium(page.parent / "profile", scale=1.25) as driver:
        driver.get(page.as_uri())
        driver.execute_script(script)
        driver.save_screenshot(page.with_suffix(".png"))


def replay(scratch):
    nd.replay(nd.generators.mesh(15, 23), scratch / "replay.html", patience=2)
    screenshot(scratch / "replay.html", "player.seek(player.run.find(0, 5, 1))")


def messages(scratch):
    program = runpy.run_path(str(EXAMPLES / "bellman_ford.py"))["bellman_ford"]
    grid = nd.generators.grid(4, 6)
    G = nd.as_graph(grid, weights=np.random.default_rng(0).integers(1, 10, grid.m))
    run = nd.congest.run(G, program, inputs={0: True}, until_quiet=True, trace=True)
    nd.replay(run, scratch / "messages.html", title="Bellman–Ford")
    screenshot(scratch / "messages.html", "player.seek(5)")


def claims(scratch):
    if cli.main(["claims", "--max-nodes=1048576", "--max-simulated=1024", "-o", str(scratch)]):
        raise SystemExit("the measurements failed")


def keep(path):
    """Copy a picture here with a palette, which makes it a third of the size."""
    image = Image.open(path).convert("RGB")
    few = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)
    few.save(FOLDER / path.name, optimize=True)


if __name__ == "__main__":
    makers = {maker.__name__: maker for maker in (three, kinds, depots, replay, messages, claims)}
    if unknown := set(sys.argv[1:]) - makers.keys():
        raise SystemExit(f"there is no picture {unknown.pop()}; choose from {', '.join(makers)}")
    for name in sys.argv[1:] or makers:
        with tempfile.TemporaryDirectory() as folder:
            makers[name](Path(folder))
            for picture in Path(folder).glob("*.png"):
                keep(picture)
