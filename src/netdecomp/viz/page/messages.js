// A traced run of the simulator (see message_record.py), and its controls.

const MOST_ROWS = 300;
const FEW_VALUES = 12; // up to this many each get a hue; more, if numbers, get a scale

class MessageRun {
  constructor(record) {
    Object.assign(this, { record, n: record.labels.length, frames: record.rounds });
    this.edges = [...rows(record.edges, 2)];
    let [messages, bits] = [0, 0];
    const texts = new Set();
    for (const frame of this.frames) {
      const sent = [...rows(frame.messages, 4)];
      frame.stages = [...new Set(sent.map((row) => record.stages[row[3]]))];
      frame.bits = sent.reduce((sum, row) => sum + record.contents[row[2]].size, 0);
      frame.soFar = { messages: (messages += sent.length), bits: (bits += frame.bits) };
      for (const [, text] of frame.changes) if (text) texts.add(text);
    }
    this.ranks = new Map([...texts].map((text, rank) => [text, rank]));
    const numbers = [...texts].map(Number).filter(Number.isFinite);
    numbers.sort((a, b) => a - b);
    this.range = numbers.length > FEW_VALUES ? [numbers[0], numbers.at(-1)] : null;
  }

  // Equal values get equal colours.
  fill(text) {
    if (!text) return "white";
    if (!this.range) return `hsl(${(200 + 137.508 * this.ranks.get(text)) % 360} 62% 78%)`;
    if (!Number.isFinite(Number(text))) return PALE;
    const [least, most] = this.range;
    const along = (Number(text) - least) / (most - least || 1);
    return `hsl(${55 + 215 * along} 65% ${80 - 8 * along}%)`;
  }

  // The messages that arrive in a frame's round, and the nodes once they have read them.
  state(number) {
    const frame = this.frames[number];
    const [shown, returned] = [new Array(this.n).fill(""), new Array(this.n).fill(false)];
    const changed = new Set();
    for (const earlier of this.frames.slice(0, number + 1)) {
      for (const [v, text, done] of earlier.changes) {
        if (earlier === frame && number && text !== shown[v]) changed.add(v);
        [shown[v], returned[v]] = [text, done];
      }
    }
    const { contents } = this.record;
    const message = ([from, to, content]) => ({ from, to, content: contents[content] });
    return { frame, shown, returned, changed, messages: [...rows(frame.messages, 4)].map(message) };
  }
}

// A selection is {node}, or {subject} for a mere remark.
class MessagePlayer extends Player {
  constructor(record) {
    const run = new MessageRun(record);
    super(run, new MessageView(byId("graph"), run));
    byId("show-weights").checked = Boolean(record.weights);
    byId("show-weights").parentElement.hidden = !record.weights;
    // A short number can decode by chance, but a whole run of long ones hardly does.
    const encoded = record.contents.every((content) => "decoded" in content);
    if (encoded && record.contents.some(({ size }) => size > 8)) byId("form").value = "decoded";
  }

  enter() {
    const { frame, messages, changed } = this.state;
    const { endedBy, error } = this.run.record;
    const endings = {
      nodes: "Every node has returned.",
      simulator: "All is quiet, so the simulator ends the run.",
      error: `The run fails: ${error}`,
    };
    const silence = `${frame.skipped} silent ${frame.skipped === "1" ? "round" : "rounds"}`;
    const carried = `${counted(messages.length, "message carries", "messages carry")}`;
    const sentences = [
      !this.number && "The nodes start, and write their first messages.",
      frame.skipped !== "0" && `It follows ${silence}.`,
      messages.length && `${carried} ${counted(frame.bits, "bit")}.`,
      changed.size && `${counted(changed.size, "node shows", "nodes show")} a new value.`,
      this.number === this.last && endings[endedBy],
    ];
    byId("moment").textContent = `Round ${frame.round}.`;
    byId("event").textContent = sentences.filter(Boolean).join(" ");
  }

  // The nearest frame whose messages belong to other stages.
  pageTarget(sign) {
    const { frames } = this.run;
    const stages = (number) => frames[number].stages.join("\n");
    let number = this.number + sign;
    while (frames[number] && ["", stages(this.number)].includes(stages(number))) number += sign;
    return number;
  }

  selectNode(node) {
    this.select({ node });
  }

  name(v) {
    return shorten(this.run.record.labels[v], 24);
  }

  tipAt(x, y) {
    const v = this.graph.nodeAt(x, y);
    if (v !== null) return `${this.name(v)}: ${this.state.shown[v] || "shows nothing"}`;
    const message = this.graph.messageAt(this.state.messages, x, y);
    if (!message) return null;
    const way = `${this.name(message.from)} → ${this.name(message.to)}`;
    return `${way}, ${messageText(message, "size")}: ${this.content(message)}`;
  }

  content(message) {
    const form = byId("form").value;
    return messageText(message, form === "size" ? "bits" : form);
  }

  draw() {
    const chosen = this.selection?.node;
    this.writeCard(this.card());
    this.writeMessages(chosen);
    this.writeLegend([
      ["message", "message"],
      ["changed", "new value"],
      ["returned", "has returned"],
    ]);
    this.graph.draw(this.state, {
      form: byId("form").value,
      weights: byId("show-weights").checked,
      labels: byId("show-labels").checked,
      chosen,
    });
    byId("fit").hidden = this.graph.zoom === 1;
  }

  card() {
    const { selection, state, run } = this;
    if (selection?.subject) return { rows: [], remark: "", ...selection };
    if (selection) {
      const v = selection.node;
      const ports = run.record.ports[v].map((u, port) => `${port}: ${this.name(u)}`);
      return {
        subject: `Node ${run.record.labels[v]}`,
        rows: [
          ["Identifier", run.record.ids[v]],
          ["State", state.returned[v] ? "returned" : "running"],
          ["Shows", state.shown[v] || "nothing", true],
          ["Ports", ports.join(", ") || "none", true],
        ],
        remark: "",
      };
    }
    const returned = state.returned.filter(Boolean).length;
    return {
      subject: "So far",
      rows: [
        ["Messages", state.frame.soFar.messages],
        ["Bits", state.frame.soFar.bits],
        ["Running", run.n - returned],
        ["Returned", returned],
        ["Stage", state.frame.stages.join(", ") || "no message", true],
      ],
      remark: "A node shows its node.output. Click one for its ports and messages.",
    };
  }

  writeMessages(chosen) {
    const all = chosen === undefined;
    const messages = this.state.messages.filter((m) => all || [m.from, m.to].includes(chosen));
    const lines = messages.slice(0, MOST_ROWS).map((message) => {
      const { from, to, content } = message;
      const cells = [this.name(from), this.name(to), content.size, this.content(message)];
      const line = document.createElement("tr");
      line.append(...cells.map((text) => element("td", text)));
      return line;
    });
    const whose = all ? "in this round" : `to and from ${this.name(chosen)}`;
    const more = messages.length - lines.length;
    byId("mail-title").textContent = `${counted(messages.length, "message")} ${whose}`;
    byId("messages").replaceChildren(...lines);
    byId("mail-remark").textContent = more ? `And ${more} more. Click a node to see its own.` : "";
  }
}
