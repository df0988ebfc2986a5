// The transcript tree: the places that hold clusters, and the paths to them from the root.

class TreeView {
  constructor(canvas) {
    Object.assign(this, { canvas, marks: [] });
  }

  // For each place with a cluster in or below it: its clusters, and its row.
  arrange(state) {
    const entries = new Map();
    const entry = (place) => {
      if (!entries.has(place)) {
        entries.set(place, { place, clusters: [], children: [], nodes: 0 });
        if (place.parent) entry(place.parent).children.push(entries.get(place));
      }
      return entries.get(place);
    };
    for (const [c, size] of state.size) {
      entry(state.places[c]).clusters.push(c);
      entry(state.places[c]).nodes += size;
    }
    let rows = 0;
    const order = ({ place }) => 2 * place.phase + place.bit;
    const stack = (item) => {
      item.children.sort((a, b) => order(a) - order(b)).forEach(stack);
      const { children } = item;
      item.row = children.length ? (children[0].row + children.at(-1).row) / 2 : rows++;
    };
    stack(entry(state.carving.root));
    return { items: [...entries.values()], rows };
  }

  draw(state, { mode, chosen }) {
    const context = freshContext(this.canvas);
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { items, rows } = this.arrange(state);
    const text = parseFloat(getComputedStyle(this.canvas).fontSize) * 0.85;
    const deepest = Math.max(3, ...items.map((item) => item.place.level));
    const [left, top] = [3.6 * text, 2.2 * text];
    const column = (width - left - 2 * text) / deepest;
    const row = (height - top - 0.5 * text) / rows;
    if (!(column > 0 && row > 0)) return; // no room, as in a frame that is not laid out yet
    const largest = Math.min(1.5 * text, Math.max(0.9 * row, 0.6 * text));
    const most = Math.max(...items.map((item) => item.nodes));
    for (const item of items) {
      item.point = [left + item.place.level * column, top + (item.row + 0.5) * row];
      item.radius = Math.max(largest * Math.sqrt(item.nodes / most), Math.min(row / 2.2, 3), 1.2);
    }
    this.marks = items.filter((item) => item.clusters.length);
    context.font = `${text}px ${FONT}`;
    this.drawAxis(context, { left, top, column, deepest, text });
    const onPath = new Set(
      [...chosen].flatMap((c) => (state.size.has(c) ? state.places[c].path() : [])),
    );
    const branches = items.flatMap((item) => item.children.map((child) => [item.point, child]));
    const thickness = Math.min(Math.max(row / 4, 0.7), 2.4);
    for (const [from, { point, place }] of branches) {
      this.branch(
        context,
        from,
        point,
        place.bit ? "hsl(212 62% 68%)" : "hsl(5 72% 74%)",
        thickness,
      );
    }
    for (const [from, { point, place }] of branches) {
      if (onPath.has(place)) this.branch(context, from, point, INK, 2.6);
    }
    if (row > 1.2 * text && column > 2.4 * text) {
      for (const [from, child] of branches) this.writePhase(context, from, child);
    }
    if (row > 0.6 * text)
      for (const { point } of items) disc(context, point, 2.6, "white", MUTED, 1.2);
    const paint = mode === "level" ? painter(state, mode) : (c) => bitColor(state.bit(c));
    for (const item of this.marks) this.drawClusters(context, state, item, paint);
    for (const item of this.marks.filter(({ clusters }) => clusters.some((c) => chosen.has(c)))) {
      disc(context, item.point, item.radius + 2.5, null, INK, 2);
    }
  }

  drawAxis(context, { left, top, column, deepest, text }) {
    Object.assign(context, { fillStyle: MUTED, textAlign: "left" });
    context.fillText("level", 0, 1.4 * text);
    context.textAlign = "center";
    for (let level = 0; level <= deepest; level += Math.ceil((2 * text) / column)) {
      const x = left + level * column;
      context.fillText(level, x, 1.4 * text);
      strokeSegments(
        context,
        [
          [
            [x, top],
            [x, this.canvas.clientHeight],
          ],
        ],
        "#eef0f4",
        1,
      );
    }
  }

  // The phase in which clusters took a branch.
  writePhase(context, from, child) {
    const [x, y] = [0, 1].map((axis) => (from[axis] + child.point[axis]) / 2);
    Object.assign(context, {
      textBaseline: "middle",
      strokeStyle: "white",
      lineWidth: 6,
      fillStyle: MUTED,
    });
    context.strokeText(child.place.phase, x, y);
    context.fillText(child.place.phase, x, y);
  }

  branch(context, [x0, y0], [x1, y1], color, width) {
    context.beginPath();
    context.moveTo(x0, y0);
    context.bezierCurveTo((x0 + x1) / 2, y0, (x0 + x1) / 2, y1, x1, y1);
    Object.assign(context, { strokeStyle: color, lineWidth: width });
    context.stroke();
  }

  // A pie whose area is the nodes of the clusters at a place.
  drawClusters(context, state, { point, radius, clusters, nodes }, paint) {
    const shares = new Map();
    for (const c of clusters) shares.set(paint(c), (shares.get(paint(c)) ?? 0) + state.size.get(c));
    if (radius > 3) disc(context, point, radius + 0.8, "white");
    let angle = -Math.PI / 2;
    for (const [color, share] of [...shares].sort()) {
      context.beginPath();
      context.moveTo(...point);
      context.arc(...point, radius, angle, (angle += (2 * Math.PI * share) / nodes));
      context.fillStyle = color;
      context.fill();
    }
  }

  markAt(x, y) {
    const distance = ({ point }) => Math.hypot(point[0] - x, point[1] - y);
    const near = this.marks.filter((mark) => distance(mark) < mark.radius + 6);
    return near.sort((a, b) => distance(a) - distance(b))[0] ?? null;
  }
}
