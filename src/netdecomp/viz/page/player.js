// The controls that every replay has. Text reaches the document through textContent only.

const byId = (id) => document.getElementById(id);

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// A subclass says what a frame is, with enter, draw, selectNode, tipAt and pageTarget.
class Player {
  constructor(run, graph) {
    Object.assign(this, { run, graph, selection: null, timer: null });
    const { record } = run;
    for (const part of document.querySelectorAll("[data-kind]")) {
      part.hidden = part.dataset.kind !== record.kind;
    }
    document.title = byId("title").textContent = record.title;
    const size = `${counted(run.n, "node")}, ${counted(run.edges.length, "edge")}`;
    byId("facts").textContent = `${size} · ${record.settings}`;
    this.last = byId("time").max = run.frames.length - 1;
  }

  start() {
    this.listenToTransport();
    this.listenToOptions();
    this.listenToGraph();
    this.followAddress();
    window.addEventListener("hashchange", () => this.followAddress());
    new ResizeObserver(() => this.draw()).observe(byId("graph"));
  }

  // The address ends in the frame's number, so a link can lead to a moment.
  followAddress() {
    this.show(parseInt(location.hash.slice(1), 10) || 0);
  }

  writeAddress() {
    try {
      history.replaceState(null, "", `#${this.number}`);
    } catch {
      // A page inside a notebook has no address of its own.
    }
  }

  show(number) {
    this.number = byId("time").value = Math.min(Math.max(number, 0), this.last);
    this.state = this.run.state(this.number);
    this.enter();
    this.draw();
  }

  seek(number) {
    this.show(number);
    this.pause();
  }

  play() {
    if (this.number === this.last) this.show(0);
    const wait = () => (this.timer = setTimeout(advance, Number(byId("speed").value)));
    const advance = () => {
      this.show(this.number + 1);
      if (this.number < this.last) wait();
      else this.pause();
    };
    byId("play").textContent = "Pause";
    wait();
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = null;
    byId("play").textContent = "Play";
    this.writeAddress();
  }

  toggle() {
    if (this.timer === null) this.play();
    else this.pause();
  }

  select(selection) {
    this.selection = selection;
    this.draw();
  }

  writeCard({ subject, rows, remark }) {
    byId("subject").textContent = byId("subject").title = subject;
    byId("remark").textContent = remark;
    const cells = rows.flatMap(([name, value, wide]) => {
      const text = value.toLocaleString("en");
      const cell = Object.assign(element("dd", text, wide ? "wide" : ""), { title: text });
      return [element("dt", name, wide ? "wide" : ""), cell];
    });
    byId("properties").replaceChildren(...cells);
  }

  writeLegend(entries) {
    const items = entries.map(([, text]) => element("li", text));
    for (const item of items) item.prepend(document.createElement("canvas"));
    byId("legend").replaceChildren(...items);
    entries.forEach(([mark], i) => {
      const canvas = items[i].firstChild;
      const [context, half] = [freshContext(canvas), canvas.clientWidth / 2];
      if (mark in MARKS) MARKS[mark](context, [half, half], 0.6 * half);
      else disc(context, [half, half], 0.7 * half, mark);
    });
  }

  listenToTransport() {
    const jumps = {
      first: () => 0,
      back: () => this.number - 1,
      forward: () => this.number + 1,
      last: () => this.last,
    };
    for (const [id, target] of Object.entries(jumps)) byId(id).onclick = () => this.seek(target());
    byId("time").oninput = () => this.seek(Number(byId("time").value));
    byId("play").onclick = () => this.toggle();
    const keys = {
      Home: jumps.first,
      ArrowLeft: jumps.back,
      ArrowRight: jumps.forward,
      End: jumps.last,
      PageUp: () => this.pageTarget(-1),
      PageDown: () => this.pageTarget(1),
    };
    document.onkeydown = (event) => {
      if (event.key === "Escape") return this.select(null);
      const taken =
        event.key === " "
          ? "button, select, input:not([type=range])"
          : "select, input:not([type=checkbox])";
      if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches(taken)) return;
      if (event.key === " ") this.toggle();
      else if (event.key in keys) this.seek(keys[event.key]());
      else return;
      event.preventDefault();
    };
  }

  listenToOptions() {
    for (const option of document.querySelectorAll(".options label > *")) {
      option.onchange = () => this.draw();
    }
    byId("find").onchange = ({ target: { value } }) => {
      const v = this.run.record.labels.indexOf(value);
      if (v >= 0) this.selectNode(v);
      else this.select(value ? { subject: `There is no node ${value}` } : null);
    };
    byId("fit").onclick = () => {
      this.graph.fit();
      this.draw();
    };
    byId("save").onclick = () => {
      const href = byId("graph").toDataURL("image/png");
      Object.assign(document.createElement("a"), {
        href,
        download: `frame-${this.number}.png`,
      }).click();
    };
  }

  listenToGraph() {
    const { graph } = this;
    const { canvas } = graph;
    let press = null;
    canvas.onpointerdown = (event) => {
      press = { x: event.clientX, y: event.clientY, dragged: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!press) return this.tip(event, this.tipAt(event.offsetX, event.offsetY));
      const [dx, dy] = [event.clientX - press.x, event.clientY - press.y];
      if (graph.zoom === 1 || (!press.dragged && Math.hypot(dx, dy) < 4)) return;
      press = { x: event.clientX, y: event.clientY, dragged: true };
      graph.pan(dx, dy);
      this.draw();
    };
    canvas.onpointerup = (event) => {
      const v = graph.nodeAt(event.offsetX, event.offsetY);
      if (press && !press.dragged && v === null) this.select(null);
      else if (press && !press.dragged) this.selectNode(v);
      press = null;
    };
    canvas.onpointercancel = () => (press = null);
    canvas.onpointerleave = (event) => this.tip(event, null);
    canvas.onwheel = (event) => {
      event.preventDefault();
      graph.zoomAt(
        event.offsetX,
        event.offsetY,
        Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)),
      );
      this.draw();
    };
  }

  tip(event, text) {
    const tip = Object.assign(byId("tip"), { hidden: !text, textContent: text });
    event.target.style.cursor = text ? "pointer" : "";
    tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4)}px`;
    tip.style.top = `${event.clientY + 14}px`;
  }
}
