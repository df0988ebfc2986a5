// The graph on a canvas, with zoom and pan.

class GraphView {
  constructor(canvas, run) {
    Object.assign(this, { canvas, run });
    this.width = Math.max(...run.record.x);
    this.height = Math.max(...run.record.y);
    this.triangles = run.record.flat ? run.triangles() : [];
    this.fit();
  }

  fit() {
    Object.assign(this, { zoom: 1, centre: [this.width / 2, this.height / 2] });
  }

  get scale() {
    const margin = 2 * Math.min(Math.max(this.run.record.room, 0.02), 0.12);
    const { clientWidth, clientHeight } = this.canvas;
    return (
      this.zoom *
      Math.min(clientWidth / (this.width + margin), clientHeight / (this.height + margin))
    );
  }

  get radius() {
    return Math.min(Math.max(0.24 * this.run.record.room * this.scale, 1.4), 13);
  }

  points() {
    const { x, y } = this.run.record;
    const [scale, midX, midY] = [
      this.scale,
      this.canvas.clientWidth / 2,
      this.canvas.clientHeight / 2,
    ];
    return x.map((_, v) => [
      midX + (x[v] - this.centre[0]) * scale,
      midY - (y[v] - this.centre[1]) * scale,
    ]);
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale];
  }

  zoomAt(x, y, factor) {
    const [dx, dy] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.pan(-dx, -dy);
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), 200);
    this.pan(dx, dy);
    if (this.zoom === 1) this.fit();
  }

  nodeAt(x, y, radii = 2.6) {
    let [found, nearest] = [null, Math.max(radii * this.radius, 10)];
    this.points().forEach((point, v) => {
      const distance = Math.hypot(point[0] - x, point[1] - y);
      if (distance < nearest) [found, nearest] = [v, distance];
    });
    return found;
  }

  // `chosen` is the set of clusters to bring forward, and `focus` the one whose tree is shown.
  draw(state, { mode, trees, labels, chosen, focus }) {
    const context = freshContext(this.canvas);
    Object.assign(this, { context, at: this.points(), r: this.radius });
    const { cluster, fill } = this.colors(state, mode);
    this.drawEdges(cluster);
    this.drawClusters(cluster, fill, (c) => !chosen.has(c));
    this.drawBystanders(cluster);
    if (trees) this.drawAllTrees(state, cluster);
    this.drawMoves(state, (move) => !chosen.has(move.cluster));
    if (chosen.size) {
      context.fillStyle = "rgb(255 255 255 / 58%)";
      context.fillRect(0, 0, this.canvas.clientWidth, this.canvas.clientHeight);
      this.drawClusters(cluster, fill, (c) => chosen.has(c));
      if (focus) this.drawTree(focus.state.tree(focus.cluster), focus.cluster);
      this.drawMoves(state, (move) => chosen.has(move.cluster));
    }
    if (labels) this.drawLabels();
  }

  // Each node's cluster and fill. The result shows the clusters of all colours at once.
  colors(state, mode) {
    const { run } = this;
    if (state.frame.kind === "result") {
      const cluster = state.cluster.map((_, v) => run.ending(v).cluster[v]);
      return { cluster, fill: (v) => run.record.result.fill[v] };
    }
    const paint = painter(state, mode);
    return { cluster: state.cluster, fill: (v) => paint(state.cluster[v]) };
  }

  segments(pairs) {
    return pairs.map(([u, v]) => [this.at[u], this.at[v]]);
  }

  drawEdges(cluster) {
    const crowding = Math.sqrt(Math.max(1, this.run.edges.length / (3 * this.run.n)));
    const width = Math.min(Math.max(this.r / 4.5, 0.5), 1.8) / crowding;
    const [gone, between] = [[], []];
    for (const edge of this.run.edges) {
      const [one, other] = [cluster[edge[0]], cluster[edge[1]]];
      if (one < 0 || other < 0) gone.push(edge);
      else if (one !== other) between.push(edge);
    }
    strokeSegments(this.context, this.segments(gone), PALE, width);
    strokeSegments(this.context, this.segments(between), "#aab2c0", width);
  }

  // A cluster is its nodes and inner edges; in a flat drawing, on a tint that covers them.
  drawClusters(cluster, fill, wanted) {
    const { context, at, r } = this;
    const parts = new Map(); // by colour, since a change of colour costs more than a stroke
    const collect = (kind, items) => {
      for (const item of items) {
        const c = cluster[item[0]];
        if (c < 0 || !wanted(c) || item.some((v) => cluster[v] !== c)) continue;
        const color = fill(item[0]);
        if (!parts.has(color)) parts.set(color, { nodes: [], edges: [], triangles: [] });
        parts.get(color)[kind].push(item.map((v) => at[v]));
      }
    };
    collect(
      "nodes",
      at.map((_, v) => [v]),
    );
    collect("edges", this.run.edges);
    collect("triangles", this.triangles);
    for (const [color, { nodes, edges, triangles }] of this.run.record.flat ? parts : []) {
      const tint = this.tint(color, 0.38);
      for (const [point] of nodes) disc(context, point, 1.57 * r, tint);
      for (const corners of triangles) polygon(context, corners, tint);
      strokeSegments(context, edges, tint, 3.15 * r);
    }
    for (const [color, { edges }] of parts) {
      strokeSegments(context, edges, this.tint(color, 0.7), Math.max(r / 3, 0.6));
    }
    for (const [color, { nodes }] of parts) {
      for (const [point] of nodes) disc(context, point, r, color);
    }
  }

  // The opaque colour of `color` on white, so that overlapping strokes stay even.
  tint(color, strength) {
    this.context.fillStyle = color; // reads back as #rrggbb
    const channels = this.context.fillStyle.match(/\w\w/g).map((pair) => parseInt(pair, 16));
    return `rgb(${channels.map((value) => 255 - strength * (255 - value)).join(" ")})`;
  }

  drawBystanders(cluster) {
    cluster.forEach((c, v) => {
      if (c === DEAD) MARKS.dead(this.context, this.at[v], this.r);
      if (c === EARLIER) disc(this.context, this.at[v], 0.6 * this.r, PALE);
    });
  }

  drawMoves(state, wanted) {
    const { context, at, r } = this;
    for (const move of state.moves.filter(wanted)) {
      if (state.frame.kind === "propose") {
        arrow(context, at[move.node], at[move.parent], 0.8 * r, Math.max(1.35 * r, 3.5));
      } else {
        MARKS[move.accepted ? "joined" : "killed"](context, at[move.node], r);
      }
    }
  }

  drawAllTrees(state, cluster) {
    const all = state.frame.kind === "result" ? this.run.endings : [state];
    const living = new Set(cluster);
    const pairs = all.flatMap((s) => s.joins.filter(([, c]) => s.size.has(c) && living.has(c)));
    const segments = this.segments(pairs.map(([v, , parent]) => [v, parent]));
    strokeSegments(this.context, segments, INK, Math.max(this.r / 3.5, 0.6));
  }

  drawTree({ edges, relays }, root) {
    const { context, at, r } = this;
    const segments = this.segments(edges.map(([v, , parent]) => [v, parent]));
    strokeSegments(context, segments, INK, Math.max(r / 2.8, 1));
    for (const v of relays) MARKS.relay(context, at[v], r);
    MARKS.root(context, at[root], Math.max(r, 3));
  }

  // Labels that would cover one another are left out until the view is zoomed.
  drawLabels() {
    const { context, r } = this;
    const size = Math.min(Math.max(1.4 * r, 10), 15);
    const taken = new Set();
    Object.assign(context, { font: `${size}px ${FONT}`, textAlign: "center", lineWidth: 3 });
    Object.assign(context, { strokeStyle: "white", fillStyle: INK });
    this.at.forEach(([x, y], v) => {
      if (x < 0 || y < 0 || x > this.canvas.clientWidth || y > this.canvas.clientHeight) return;
      const text = shorten(this.run.record.labels[v], 30);
      const half = context.measureText(text).width / 2 + 1;
      const cells = [];
      for (let i = (x - half) >> 2; i <= (x + half) >> 2; i++) {
        for (let j = (y - size) >> 2; j <= y >> 2; j++) cells.push(`${i} ${j}`);
      }
      if (cells.some((cell) => taken.has(cell))) return;
      for (const cell of cells) taken.add(cell);
      context.strokeText(text, x, y - r - 2);
      context.fillText(text, x, y - r - 2);
    });
  }
}
