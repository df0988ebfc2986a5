"""The replay of a simulated run: its record, its command, and the page in headless Chromium."""

import itertools
import json
import math

import browser
import networkx as nx
import numpy as np
import pytest

import netdecomp as nd
from netdecomp import congest
from netdecomp.cli import main
from netdecomp.viz import message_record

NAMES = ["a", "b", "c", "d"]
SQUARE = nd.as_graph([("a", "b", 1), ("b", "c", 2), ("c", "d", 1), ("a", "d", 7.5)], weights=True)
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]


async def distances(node):
    node.output, offer = math.inf, math.inf if node.id else 0
    await node.sleep_until(0 if node.id else 10**20)
    while True:
        if offer < node.output:
            node.output = offer
            with node.stage("far" if offer > 1 else "near"):
                node.send_all(int(2 * offer), bits=5)
        inbox = await node.receive()
        offer = min(inbox[port] / 2 + node.weights[port] for port in inbox)


def traced(**options):
    return congest.run(SQUARE, distances, **{"trace": True, "until_quiet": True} | options)


def test_what_cannot_be_replayed(monkeypatch):
    with pytest.raises(nd.InputError, match="trace=True"):
        nd.replay(traced(trace=False))
    with pytest.raises(nd.InputError, match="do not apply"):
        nd.replay(traced(), patience=3)
    with pytest.raises(nd.InputError, match="give it first"):
        nd.replay(SQUARE, traced())
    with pytest.raises(nd.InputError, match="no nodes"):
        nd.replay(congest.run(nx.Graph(), distances, trace=True))
    monkeypatch.setattr(message_record, "MOST_MESSAGES", 9)
    with pytest.raises(nd.InputError, match="up to 9 messages, and this run has 10"):
        nd.replay(traced())


@pytest.mark.parametrize("name", ["run.json", "run.npz"])
def test_the_command_plays_a_saved_run(name, tmp_path, capsys):
    pytest.importorskip("igraph")
    (run := traced()).save(tmp_path / name)
    command = ["replay", str(tmp_path / name), "-o", str(tmp_path / "run.html")]
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["stats"] == run.stats
    assert (tmp_path / "run.html").read_text(encoding="utf-8") == nd.replay(run).html
    assert main([*command, "--patience", "3"]) == 2
    assert "do not apply to a run" in capsys.readouterr().err


class Page:
    def __init__(self, driver, folder):
        self.driver, self.folder, self.opened = driver, folder, itertools.count()
        self.run = driver.execute_script

    def open(self, run, coordinates=CORNERS, **options):
        path = self.folder / f"{next(self.opened)}.html"
        nd.replay(run, path, coordinates=coordinates, **options)
        self.driver.get(path.as_uri())
        return path.as_uri()

    def __getitem__(self, name):
        return self.driver.find_element("id", name)

    def actions(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.driver, duration=0)

    def press(self, key):
        from selenium.webdriver import Keys

        self.actions().send_keys(getattr(Keys, key)).perform()

    def point_at(self, expression):
        x, y = self.run(f"return {expression}")
        size = self["graph"].size
        offset = round(x - size["width"] / 2), round(y - size["height"] / 2)
        return self.actions().move_to_element_with_offset(self["graph"], *offset)

    def choose(self, form):
        self["form"].find_element("css selector", f"[value={form}]").click()

    def table(self):
        cells = "[...row.cells].map((cell) => cell.textContent)"
        return self.run(f"return [...byId('messages').rows].map((row) => {cells})")

    def card(self):
        cells = self.run("return [...byId('properties').children].map((cell) => cell.textContent)")
        return dict(zip(cells[::2], cells[1::2], strict=True))

    def written(self):
        """The texts on the canvas, each with its position in the graph's coordinates."""
        origin, right, *_ = np.array(self.run("return player.graph.points()"))
        scale = np.array([1, -1]) / (right - origin)[0]
        texts = self.run("return player.graph.written")
        return [(each["text"], ([each["x"], each["y"]] - origin) * scale) for each in texts]


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    pytest.importorskip("selenium")
    if not browser.programs():
        pytest.skip("needs chromium and chromedriver")
    with browser.chromium(tmp_path_factory.mktemp("profile")) as running:
        yield running


@pytest.fixture
def page(driver, tmp_path):
    yield Page(driver, tmp_path)
    errors = [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"]
    assert not errors, "script errors, or breaches of the page's policy"


def test_each_round_shows_its_messages_on_their_edges_and_the_values_on_the_nodes(page):
    browser.requests(page.driver)
    address, corners = page.open(run := traced()), np.array(CORNERS)
    assert set(browser.requests(page.driver)) == {address}
    assert not page["tree"].is_displayed() and not page["phase"].is_displayed()
    values = ["0 inf inf inf", "0 1 inf 7.5", "0 1 3 7.5", "0 1 3 4", "0 1 3 4"]
    for number, shown in enumerate(values):
        page.press("ARROW_RIGHT")
        sent = [each for each in run.trace if each.round == 10**20 + number]
        assert page["moment"].text == f"Round {10**20 + number:,}."
        rows = [[NAMES[t.sender], NAMES[t.receiver], "5", f"{t.message:05b}"] for t in sent]
        assert page.table() == rows
        expected = [*zip(shown.split(), corners, strict=True), ("7.5", (0, 0.5))]
        for t in sent:
            place = 0.62 * corners[t.sender] + 0.38 * corners[t.receiver]
            expected.append((f"{t.message:05b}", place))
        written = page.written()
        assert len(written) == 4 + 4 + len(sent)
        for text, place in expected:
            assert any(text == other and math.dist(place, at) < 0.05 for other, at in written)
    assert "the simulator ends the run" in page["event"].text
    assert (page.card()["Messages"], page.card()["Bits"]) == ("10", "50")


def test_the_controls(page):
    page.open(run := traced(shuffle_ports=1, ids=[0, 9, 1 << 70, 3]))
    page.press("ARROW_RIGHT")
    assert f"{10**20 - 1:,} silent rounds" in page["event"].text
    page.press("PAGE_DOWN")
    assert (page.card()["Stage"], len(page.table())) == ("near", 2)
    page.press("PAGE_DOWN")
    assert (page.card()["Stage"], len(page.table())) == ("near, far", 4)
    page.point_at("player.graph.anchor(player.state.messages.at(-1))").perform()
    assert page["tip"].text.endswith(", 5 bits: 01111") and page["tip"].text.startswith("d → ")
    page.point_at("player.graph.points()[2]").click().perform()
    ports = ", ".join(f"{port}: {NAMES[u]}" for port, u in enumerate(run.neighbors(2)))
    card = {"Identifier": str(1 << 70), "State": "running", "Shows": "3", "Ports": ports}
    assert page.card() == card
    page.choose("number")
    assert page.table() == [["b", "c", "5", "2"], ["d", "c", "5", "15"]]
    page["show-weights"].click()
    assert sorted(text for text, _ in page.written()) == ["0", "1", "15", "2", "3", "7.5"]
    page.press("ESCAPE")
    assert len(page.table()) == 4


def test_a_failed_run_plays_up_to_its_error_and_text_stays_text(page):
    markup = "</script><b id=bold>"

    async def program(node):
        node.output = markup
        with node.stage(markup):
            node.send_all(congest.encode((markup, 0.5)))
        await node.next_round()
        if node.id:
            raise ValueError(markup)

    with pytest.raises(congest.NodeError) as caught:
        congest.run([(markup, "z")], program, bandwidth=congest.LOCAL, trace=True)
    page.open(caught.value.run, CORNERS[:2], title=markup)
    page.press("END")
    assert page["event"].text.endswith(f"node 'z' failed at round 1: ValueError: {markup}")
    assert (page.card()["Stage"], page.card()["Returned"]) == (markup, "1")
    assert [row[3] for row in page.table()] == [repr((markup, 0.5))] * 2
    assert page.run("return byId('bold')") is None and not page["show-weights"].is_displayed()
