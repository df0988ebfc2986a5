// A round of a simulated run on the canvas: messages on their edges, and values on the nodes.

const EDGE = "#c3c9d4";

// A message in one of the forms that the page offers. On an edge, a long one gives its length.
function messageText({ content }, form, longest = Infinity) {
  const size = counted(content.size, "bit");
  const text = form === "size" ? size : (content[form] ?? content.number);
  if (text.length <= longest) return text;
  return form === "decoded" ? shorten(text, longest) : size;
}

class MessageView extends GraphView {
  get radius() {
    return Math.min(Math.max(0.17 * this.run.record.room * this.scale, 2), 20);
  }

  // `chosen` is the node whose messages are brought forward, if any.
  draw(state, { form, weights, labels, chosen }) {
    const context = freshContext(this.canvas);
    Object.assign(this, { context, at: this.points(), r: this.radius, written: [] });
    this.taken = new Set();
    const { at, r, run } = this;
    strokeSegments(context, this.segments(run.edges), EDGE, Math.min(Math.max(r / 6, 0.5), 2));
    const wanted = ({ from, to }) => chosen === undefined || from === chosen || to === chosen;
    const messages = state.messages.filter(wanted);
    this.drawArrows(state.messages, PALE, (message) => !wanted(message));
    this.drawArrows(state.messages, MESSAGE, wanted);
    at.forEach((point, v) => {
      const [outline, width] = state.changed.has(v) ? [GOLD, r / 4] : [MUTED, r / 12];
      disc(context, point, r, run.fill(state.shown[v]), outline, Math.max(width, 0.6));
      if (state.returned[v]) disc(context, point, 1.2 * r, null, INK, Math.max(r / 12, 0.6));
      if (v === chosen) disc(context, point, 1.45 * r, null, MESSAGE, Math.max(r / 7, 1.5));
    });
    if (r >= 6) {
      const size = Math.min(Math.max(0.8 * r, 10), 14);
      at.forEach((point, v) => this.write(shorten(state.shown[v], 10), point, size, INK));
      for (const message of messages) {
        this.write(messageText(message, form, 12), this.anchor(message), size - 1, MESSAGE);
      }
      for (const [i, [from, to]] of weights ? run.edges.entries() : []) {
        this.write(run.record.weights[i], this.along({ from, to }, 0.5, 0), size - 1, MUTED);
      }
    }
    context.textBaseline = "alphabetic";
    if (labels) this.drawLabels();
  }

  // The point at a fraction of the way from sender to receiver, moved to the right of that way.
  along({ from, to }, fraction, aside) {
    const [[x, y], [toX, toY]] = [this.at[from], this.at[to]];
    const [dx, dy] = [toX - x, toY - y];
    const shift = aside / (Math.hypot(dx, dy) || 1);
    return [x + fraction * dx - shift * dy, y + fraction * dy + shift * dx];
  }

  // Each direction of an edge has its own side, and its text is nearer to the sender.
  anchor(message) {
    return this.along(message, 0.38, 0.55 * this.r);
  }

  drawArrows(messages, color, wanted) {
    const { context, r } = this;
    for (const message of messages.filter(wanted)) {
      const [from, to] = [0, 1].map((end) => this.along(message, end, 0.28 * r));
      arrow(context, from, to, 1.1 * r, Math.max(0.5 * r, 3.5), color);
    }
  }

  // Text that would cover earlier text is left out until the view is zoomed.
  write(text, [x, y], size, color) {
    const { context, canvas, taken } = this;
    if (!text || x < 0 || y < 0 || x > canvas.clientWidth || y > canvas.clientHeight) return;
    context.font = `${size}px ${FONT}`;
    const half = context.measureText(text).width / 2;
    const cells = [];
    for (let i = (x - half) >> 2; i <= (x + half) >> 2; i++) {
      for (let j = (y - size / 3) >> 2; j <= (y + size / 3) >> 2; j++) cells.push(`${i} ${j}`);
    }
    if (cells.some((cell) => taken.has(cell))) return;
    for (const cell of cells) taken.add(cell);
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
    Object.assign(context, { strokeStyle: "white", fillStyle: color });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
    this.written.push({ text, x, y });
  }

  messageAt(messages, x, y) {
    let [found, nearest] = [null, Math.max(this.r, 8)];
    for (const message of messages) {
      const [anchorX, anchorY] = this.anchor(message);
      const distance = Math.hypot(anchorX - x, anchorY - y);
      if (distance < nearest) [found, nearest] = [message, distance];
    }
    return found;
  }

  nodeAt(x, y) {
    return super.nodeAt(x, y, 1.3);
  }
}
