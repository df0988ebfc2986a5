"""The replay in headless Chromium: its states against the oracle, and its controls."""

import base64
import itertools
from collections import Counter

import browser
import networkx as nx
import numpy as np
import pytest
from examples import degenerate_graphs, seeded_graph, seeded_ids
from naive import NaiveCarving

import netdecomp as nd
from netdecomp.engines.carving.engine import decompose
from netdecomp.engines.carving.snapshot import snapshot
from netdecomp.engines.request import Request
from netdecomp.graph.identifiers import check_identifiers

pytest.importorskip("selenium")
pytestmark = pytest.mark.skipif(not browser.programs(), reason="needs chromium and chromedriver")

from selenium.webdriver import ActionChains, Keys  # noqa: E402
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin  # noqa: E402
from selenium.webdriver.support.ui import Select, WebDriverWait  # noqa: E402

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 12))
GRID_POINTS = [(v % 12, v // 12) for v in GRID]
STATES = """
return player.run.frames.map((frame, number) => {
  const state = player.run.state(number);
  const clusters = [...state.size.keys()].map((c) => [c, {
    level: state.level(c),
    bit: state.bit(c),
    tokens: state.tokens[c],
    transcript: state.places[c].path().map((place) => 2 * place.phase + place.bit),
    tree: state.tree(c).edges.map(([v, , parent, depth]) => [v, parent, depth]),
  }]);
  return {...frame, cluster: [...state.cluster], clusters, moves: state.moves};
});
"""


class Page:
    def __init__(self, driver, folder):
        self.driver, self.folder, self.opened = driver, folder, itertools.count()
        self.run = driver.execute_script

    def open(self, G, fragment="", **options):
        path = self.folder / f"{next(self.opened)}.html"
        if "coordinates" not in options:
            options["coordinates"] = np.random.default_rng(0).random((len(G), 2))
        self.decomposition = nd.replay(G, path, **options).decomposition
        self.driver.get(path.as_uri() + fragment)
        return path.as_uri()

    def __getitem__(self, name):
        return self.driver.find_element("id", name)

    def press(self, key):
        ActionChains(self.driver, duration=0).send_keys(key).perform()

    def point_at(self, canvas, point):
        size = self[canvas].size
        x, y = round(point[0] - size["width"] / 2), round(point[1] - size["height"] / 2)
        return ActionChains(self.driver, duration=0).move_to_element_with_offset(self[canvas], x, y)

    def point_at_node(self, v):
        return self.point_at("graph", self.run("return player.graph.points()[arguments[0]]", v))

    def card(self):
        cells = self.run("return [...byId('properties').children].map((cell) => cell.textContent)")
        return dict(zip(cells[::2], cells[1::2], strict=True))

    def pixel(self, v):
        return self.run(
            "const [x, y] = player.graph.points()[arguments[0]];"
            "return [...player.graph.context.getImageData(x, y, 1, 1).data].slice(0, 3);",
            v,
        )

    def picture(self):
        return self.run("return byId('graph').toDataURL()")


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    with browser.chromium(tmp_path_factory.mktemp("profile")) as running:
        yield running


@pytest.fixture
def page(driver, tmp_path):
    yield Page(driver, tmp_path)
    errors = [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"]
    assert not errors, "script errors, or breaches of the page's policy"


class WatchedCarving(NaiveCarving):
    """The oracle, keeping its state before each step in which something happens."""

    def __init__(self, *arguments):
        self.seen, self.method = [], arguments[3]
        super().__init__(*arguments)

    def proposals(self):
        cluster, size = dict(self.cluster), Counter(self.cluster.values())
        clusters = {
            c: {
                "level": self.level[c],
                "bit": self.bit(c) if self.level[c] < self.b else None,
                "tokens": self.tokens[c] if self.method == "ggr" else size[c],
                "transcript": list(self.transcript[c])
                if self.method == "ggr"
                else [2 * (i + 1) + (self.ids[c] >> i & 1) for i in range(self.level[c])],
                "tree": sorted([v, *place] for v, place in self.tree[c].items() if v != c),
            }
            for c in size
        }
        offers, happened = super().proposals()
        if happened:
            moves = [(v, c, u) for c, offer in offers.items() for v, (u, _) in offer.items()]
            self.seen.append((cluster, clusters, sorted(moves)))
        return offers, happened


def living(state):
    return {v: c for v, c in enumerate(state["cluster"]) if c >= 0}


def as_seen(state):
    clusters = {c: facts | {"tree": sorted(facts["tree"])} for c, facts in state["clusters"]}
    moves = [(m["node"], m["cluster"], m["parent"]) for m in state["moves"] if m["cluster"] >= 0]
    return living(state), clusters, moves


@pytest.mark.parametrize("method", ["ggr", "rg"])
@pytest.mark.parametrize("seed", range(8))
def test_every_step_is_the_oracles(page, method, seed):
    G = nx.path_graph(150) if seed == 7 else seeded_graph(seed)
    ids = seeded_ids(seed, len(G)) or list(range(len(G)))
    patience, cap = [(2, None), (3, None), ("paper", None), (8, 2)][(seed + 1) % 4]
    page.open(G, method=method, patience=patience, max_radius=cap, ids=ids)
    states, d = page.run(STATES), page.decomposition
    for color in range(d.num_colors):
        nodes = np.flatnonzero(d.color >= color).tolist()
        oracle = WatchedCarving(G, nodes, ids, method, patience, cap)
        own = [state for state in states if state["color"] == color]
        assert [as_seen(state) for state in own if state["kind"] == "propose"] == oracle.seen
        assert living(own[-1]) == oracle.cluster


@pytest.mark.parametrize("method", ["ggr", "ggr-balanced", "rg-balanced"])
def test_levels_are_the_engines_and_neighbours_lie_on_one_transcript_path(page, method):
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 60))
    ids = np.random.default_rng(1).permutation(len(G)) * 4  # two phases without a proposal
    page.open(G, method=method, patience=3, ids=ids)
    graph, shots = nd.as_graph(G), []
    request = Request(graph, check_identifiers(graph, ids), method, 3)
    decompose(request, lambda carving, phase, _: shots.append(snapshot(carving, phase)))
    states = page.run(STATES)
    for state, shot in zip([s for s in states if s["kind"] == "propose"], shots, strict=True):
        for c, facts in state["clusters"]:
            assert facts["level"] == shot.level[c]
            assert facts["bit"] in (shot.bit[c], None)
    for state in states:
        path = {c: facts["transcript"] for c, facts in state["clusters"]}
        cluster = living(state)
        for u, v in G.subgraph(cluster).edges:
            one, other = path[cluster[u]], path[cluster[v]]
            assert one[: len(other)] == other[: len(one)]
    if method == "ggr":
        assert any(len({facts["level"] for _, facts in s["clusters"]}) > 1 for s in states)


def test_buttons_keys_and_sliders(page):
    page.open(GRID, coordinates=GRID_POINTS, patience=4)
    assert page["moment"].text == "Colour 0, phase 1."
    page["forward"].click()
    assert page["moment"].text == "Colour 0, phase 1, step 1."
    assert page["event"].text.startswith("54 nodes propose to 45 clusters.")
    page.press(Keys.RIGHT)
    assert page["event"].text == "45 clusters accept, and 54 nodes join."
    page["back"].click()
    assert "propose" in page["event"].text
    page.press(Keys.PAGE_DOWN)
    assert page["moment"].text == "Colour 0, phase 2."
    page["phase"].send_keys(Keys.RIGHT)
    page["step"].send_keys(Keys.RIGHT)
    assert page["moment"].text == "Colour 0, phase 3, step 1."
    page["color"].send_keys(Keys.RIGHT)
    assert page["moment"].text == "Colour 1, phase 1."
    assert page["event"].text.startswith(f"{np.count_nonzero(page.decomposition.color)} nodes")
    page["time"].send_keys(Keys.END)
    assert f"{page.decomposition.num_clusters} clusters" in page["event"].text
    page["first"].click()
    assert page["time"].get_property("value") == "0"
    page["last"].click()
    page.driver.refresh()
    assert page["moment"].text == "The decomposition."


def test_play_runs_to_the_end_and_pause_holds(page):
    page.open(nx.path_graph(12), patience=2)
    Select(page["speed"]).select_by_visible_text("40×")
    page["play"].click()
    WebDriverWait(page.driver, 30, 0.05).until(
        lambda _: page["moment"].text == "The decomposition."
    )
    assert page["play"].text == "Play"
    before, after = page.driver.execute_async_script(
        "byId('play').click(); byId('play').click(); const before = player.number;"
        "setTimeout(() => arguments[0]([before, player.number]), 200);"
    )
    assert before == after == 0


def test_the_canvas_shows_bits_joins_and_kills(page):
    page.open(GRID, coordinates=GRID_POINTS, patience=2)
    is_blue = [blue > red for red, _, blue in map(page.pixel, range(12))]
    assert is_blue == [v % 2 == 1 for v in range(12)]
    states = page.run(STATES)
    for accepted in (1, 0):
        number, move = next(
            (number, move)
            for number, state in enumerate(states)
            for move in state["moves"]
            if state["kind"] == "decide" and move["accepted"] == accepted
        )
        page.run("player.seek(arguments[0])", number)
        red, green, blue = page.pixel(move["node"])
        assert blue > red + 60 if accepted else max(red, green, blue) < 70
    pictures = {page.picture()}
    for name in ("show-trees", "show-labels"):
        page[name].click()
        pictures.add(page.picture())
    for mode in ("level", "cluster"):
        Select(page["paint"]).select_by_value(mode)
        pictures.add(page.picture())
    assert len(pictures) == 5


def test_clicking_a_cluster_and_the_transcript_tree(page):
    page.open(GRID, coordinates=GRID_POINTS, patience=4)
    cluster, clusters, _ = WatchedCarving(GRID, list(GRID), list(GRID), "ggr", 4).seen[6]
    page.run("player.seek(player.run.frames.flatMap((f, i) => f.kind == 'propose' ? [i] : [])[6])")
    c, size = Counter(cluster.values()).most_common(1)[0]
    page.point_at_node(next(v for v in cluster if cluster[v] == c)).click().perform()
    facts, card = clusters[c], page.card()
    assert page["subject"].text == f"Cluster of {c}"
    assert (card["Level"], card["Members"]) == (f"{facts['level']} of 7", str(size))
    assert card["Tokens"] == str(facts["tokens"])
    assert card["Tree"].startswith(f"{len(facts['tree']) + 1} nodes")
    assert card["Tree"].endswith(f"depth {max(depth for *_, depth in facts['tree'])}")
    mark = page.run(
        "return player.tree.marks.find((m) => m.clusters.includes(arguments[0])).point", c
    )
    page.point_at("tree", mark).click().perform()
    together = sum(other["transcript"] == facts["transcript"] for other in clusters.values())
    assert page.card()["Clusters"] == str(together)
    page.press(Keys.ESCAPE)
    assert page.card()["Living"] == str(len(cluster))
    page["last"].click()
    page.point_at_node(0).click().perform()
    final = page.decomposition.cluster
    assert page.card()["Members"] == str(np.count_nonzero(final == final[0]))


def test_zoom_keeps_the_node_under_the_pointer(page):
    page.open(GRID, coordinates=GRID_POINTS)
    before = np.array(page.run("return player.graph.points()"))
    box = page["graph"].rect
    origin = ScrollOrigin.from_viewport(
        round(box["x"] + before[40, 0]), round(box["y"] + before[40, 1])
    )
    ActionChains(page.driver).scroll_from_origin(origin, 0, -300).perform()
    WebDriverWait(page.driver, 30, 0.05).until(lambda _: page["fit"].is_displayed())
    after = np.array(page.run("return player.graph.points()"))
    assert np.abs(after[40] - before[40]).max() < 3
    assert np.ptp(after) > 1.5 * np.ptp(before)
    page["fit"].click()
    assert np.allclose(page.run("return player.graph.points()"), before)


def test_a_frame_is_saved_as_a_picture(page, tmp_path):
    page.open(GRID, "#3", coordinates=GRID_POINTS)
    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    page["save"].click()
    saved = tmp_path / "frame-3.png"
    WebDriverWait(page.driver, 30, 0.05).until(lambda _: saved.exists() and saved.stat().st_size)
    assert saved.read_bytes() == base64.b64decode(page.picture().partition(",")[2])


def test_labels_stay_text(page):
    markup = "</script><img src=x onerror=\"document.title='run'\">"
    page.open(nx.path_graph([markup, "<!--<script>", "z"]), title="<b>$x$ &amp;</b>")
    page["show-labels"].click()
    page["find"].send_keys(markup, Keys.ENTER)
    assert page["subject"].get_property("textContent") == f"Cluster of {markup}"
    page.point_at_node(1).perform()
    assert page["tip"].text.startswith(markup)
    assert page.driver.title == page["title"].text == "<b>$x$ &amp;</b>"
    assert not page.driver.find_elements("css selector", "img, b")


def test_the_page_asks_for_nothing(page, tmp_path):
    (tmp_path / "control.css").write_text("")
    (tmp_path / "control.html").write_text("<link rel=stylesheet href=control.css>")
    page.driver.get((tmp_path / "control.html").as_uri())
    assert (tmp_path / "control.css").as_uri() in browser.requests(page.driver), "the log works"
    address = page.open(GRID, coordinates=GRID_POINTS)
    page.run("player.run.frames.forEach((_, number) => player.show(number))")
    page.point_at_node(5).click().perform()
    assert browser.requests(page.driver) == [address]


@pytest.mark.parametrize("name", [name for name in degenerate_graphs() if name != "empty"])
def test_degenerate_graphs_play_through(page, name):
    G = degenerate_graphs()[name]
    page.open(G, "#-3")
    words = page.run(
        "return player.run.frames.map((_, number) => {"
        " player.show(number); player.selectNode(0); return document.body.innerText; }).join()"
    )
    assert "NaN" not in words
    assert "undefined" not in words
    assert page["event"].text.startswith(f"{page.decomposition.num_colors} colour")


def test_a_notebook_shows_it_in_a_frame(page, tmp_path):
    path = tmp_path / "notebook.html"
    path.write_text("<meta charset=utf-8>" + nd.replay(nx.path_graph(9))._repr_html_(), "utf-8")
    page.driver.get(path.as_uri())
    page.driver.switch_to.frame(0)
    try:
        page["forward"].click()
        assert page["moment"].text == "Colour 0, phase 1, step 1."
    finally:
        page.driver.switch_to.default_content()


@pytest.mark.parametrize("style", ["width: 0", "width: 40px", "height: 0", "display: none"])
@pytest.mark.parametrize("messages", [False, True])
def test_a_frame_that_starts_without_room_works_once_it_has_some(page, tmp_path, style, messages):
    G, path = nx.path_graph(9), tmp_path / "notebook.html"
    shown = nd.decompose(G, engine="congest", trace=True).run if messages else G
    head = f"<meta charset=utf-8><style>iframe {{ {style} !important }}</style>"
    path.write_text(head + nd.replay(shown)._repr_html_(), "utf-8")
    page.driver.get(path.as_uri())
    page.run("document.querySelector('style').remove()")
    page.driver.switch_to.frame(0)
    try:
        before = page["moment"].text
        page["forward"].click()
        assert page["moment"].text != before
    finally:
        page.driver.switch_to.default_content()
