// Ties the controls to the views of a carving.

// A selection is {cluster, color}, {place, color}, or {subject} for a mere message.
class CarvingPlayer extends Player {
  constructor(record) {
    const run = new Run(record);
    super(run, new GraphView(byId("graph"), run));
    this.tree = new TreeView(byId("tree"));
    this.listenToSliders();
    this.listenToTree();
  }

  enter() {
    const { frame, carving } = this.state;
    if (frame.kind !== "result" && this.selection?.color !== frame.color) this.selection = null;
    const slide = (name, value, most) => {
      Object.assign(byId(name), { max: most, value, disabled: most <= byId(name).min });
      byId(`${name}-value`).textContent = name === "color" ? value : `${value}/${most}`;
    };
    slide("color", frame.color, this.run.carvings.length - 1);
    slide("phase", frame.phase, Math.max(1, carving.phases.length));
    slide("step", frame.step, carving.phases[frame.phase - 1]?.steps.length ?? 0);
    byId("moment").textContent = moment(frame);
    byId("event").textContent = story(this.run, this.state);
  }

  // The beginning of the next or the previous phase.
  pageTarget(sign) {
    let number = this.number + sign;
    while (["propose", "decide"].includes(this.run.frames[number]?.kind)) number += sign;
    return number;
  }

  tipAt(x, y) {
    const v = this.graph.nodeAt(x, y);
    return v === null ? null : describeNode(this.run, this.state, v);
  }

  selectNode(v) {
    const state = this.state.frame.kind === "result" ? this.run.ending(v) : this.state;
    const cluster = state.cluster[v];
    if (cluster >= 0) this.select({ cluster, color: state.frame.color });
    else this.select({ subject: describeNode(this.run, state, v) });
  }

  // The state that the side shows, the clusters to bring forward, and the card.
  resolve() {
    const { run, selection } = this;
    const earlier = selection?.color < this.state.frame.color;
    const state = earlier ? run.endings[selection.color] : this.state;
    if (selection?.place) {
      const chosen = [...state.size.keys()].filter((c) => state.places[c] === selection.place);
      return { state, chosen, card: describePlace(state, selection.place, chosen) };
    }
    if (selection?.cluster >= 0) {
      const { cluster } = selection;
      const card = describeCluster(run, state, cluster);
      if (!state.size.has(cluster)) return { state, chosen: [], card };
      return { state, chosen: [cluster], card, focus: { state, cluster } };
    }
    const card = selection ? { rows: [], remark: "", ...selection } : describeRun(run, state);
    return { state, chosen: [], card };
  }

  draw() {
    const { state, chosen, card, focus } = this.resolve();
    const options = {
      mode: byId("paint").value,
      trees: byId("show-trees").checked,
      labels: byId("show-labels").checked,
      chosen: new Set(chosen),
      focus,
    };
    this.writeCard(card);
    this.writeLegend(legendOf(this.run, this.state, options.mode, Boolean(focus)));
    this.graph.draw(this.state, options);
    this.tree.draw(state, options);
    byId("fit").hidden = this.graph.zoom === 1;
  }

  listenToSliders() {
    const { run } = this;
    const sliders = {
      color: (color) => run.find(color, 1, 0),
      phase: (phase) => run.find(this.state.frame.color, phase, 0),
      step: (step) => run.find(this.state.frame.color, this.state.frame.phase, step),
    };
    for (const [id, target] of Object.entries(sliders)) {
      byId(id).oninput = () => this.seek(target(Number(byId(id).value)));
    }
  }

  listenToTree() {
    const { canvas } = this.tree;
    canvas.onclick = (event) => {
      const mark = this.tree.markAt(event.offsetX, event.offsetY);
      this.select(mark && { place: mark.place, color: this.resolve().state.frame.color });
    };
    canvas.onpointermove = (event) => {
      const mark = this.tree.markAt(event.offsetX, event.offsetY);
      this.tip(
        event,
        mark && `${counted(mark.clusters.length, "cluster")}, ${counted(mark.nodes, "node")}`,
      );
    };
    canvas.onpointerleave = (event) => this.tip(event, null);
  }
}
