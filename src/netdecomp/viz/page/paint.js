// Colours and the marks that the graph, the transcript tree and the legend share.

const INK = "#1d2433";
const MUTED = "#5d6679";
const PALE = "#e6e9ee";
const GOLD = "#f5b301";
const MESSAGE = "#2563b8";
const BLUE = "hsl(212 68% 52%)";
const RED = "hsl(5 76% 60%)";
const GREEN = "hsl(160 42% 46%)";
const FONT = 'system-ui, "Segoe UI", "Liberation Sans", sans-serif';

// A number in [0, 1) that differs between clusters with near numbers.
function scatter(c, salt) {
  const mixed = Math.imul(c + salt, 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}

function bitColor(bit) {
  return bit === null ? GREEN : bit ? BLUE : RED;
}

function levelColor(level, [least, most]) {
  const along = most > least ? (level - least) / (most - least) : 0;
  return `hsl(${275 - 125 * along} ${48 + 4 * along}% ${42 + 14 * along}%)`;
}

function levelRange(state) {
  const levels = [...state.size.keys()].map((c) => state.level(c));
  return [Math.min(...levels), Math.max(...levels)];
}

// The function that gives a living cluster its colour.
function painter(state, mode) {
  if (mode === "level") {
    const range = levelRange(state);
    return (c) => levelColor(state.level(c), range);
  }
  if (mode === "cluster") {
    return (c) =>
      `hsl(${Math.round(c * 137.508) % 360} 58% ${46 + Math.round(16 * scatter(c, 1))}%)`;
  }
  return (c) => {
    const bit = state.bit(c);
    const [hue, saturation, lightness] =
      bit === null ? [160, 42, 46] : bit ? [212, 68, 52] : [5, 76, 60];
    const turn = Math.round(4 * scatter(c, 1) - 2) * 4;
    return `hsl(${hue + turn} ${saturation}% ${lightness + Math.round(4 * scatter(c, 2) - 2) * 5}%)`;
  };
}

// A canvas's context, cleared, in CSS pixels and sharp on any screen.
function freshContext(canvas) {
  const ratio = window.devicePixelRatio || 1;
  canvas.width = Math.round(canvas.clientWidth * ratio);
  canvas.height = Math.round(canvas.clientHeight * ratio);
  const context = canvas.getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(ratio, ratio);
  context.lineCap = context.lineJoin = "round";
  return context;
}

function strokeSegments(context, segments, color, width) {
  context.strokeStyle = color;
  context.lineWidth = width;
  // Browsers stroke several short paths much sooner than one long one.
  for (let start = 0; start < segments.length; start += 200) {
    context.beginPath();
    for (const [from, to] of segments.slice(start, start + 200)) {
      context.moveTo(from[0], from[1]);
      context.lineTo(to[0], to[1]);
    }
    context.stroke();
  }
}

function disc(context, [x, y], radius, fill, outline, width = 1) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (outline) {
    context.strokeStyle = outline;
    context.lineWidth = width;
    context.stroke();
  }
}

function polygon(context, corners, fill) {
  context.beginPath();
  for (const corner of corners) context.lineTo(...corner);
  context.fillStyle = fill;
  context.fill();
}

function cross(context, [x, y], arm, color, width) {
  const strokes = [1, -1].map((s) => [
    [x - arm, y - s * arm],
    [x + arm, y + s * arm],
  ]);
  strokeSegments(context, strokes, color, width);
}

function arrow(context, from, to, gap, size, color = INK) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]) || 1;
  const [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
  const back = Math.min(gap, length / 4);
  const at = (along, aside) => [
    to[0] - (back + along) * dx - aside * dy,
    to[1] - (back + along) * dy + aside * dx,
  ];
  strokeSegments(context, [[from, at(0.8 * size, 0)]], color, size / 3.5);
  polygon(context, [at(0, 0), at(size, 0.48 * size), at(size, -0.48 * size)], color);
}

// The marks on a node of a given radius.
const MARKS = {
  joined: (context, point, r) => disc(context, point, r, null, INK, Math.max(1, r / 2.6)),
  killed(context, point, r) {
    disc(context, point, 1.5 * r, GOLD);
    cross(context, point, 0.72 * r, INK, Math.max(1, r / 2.4));
  },
  dead: (context, point, r) => cross(context, point, 0.62 * r, "#7d8698", Math.max(0.8, r / 3.2)),
  relay: (context, point, r) => disc(context, point, 0.7 * r, "white", INK, Math.max(1, r / 4)),
  root(context, [x, y], r) {
    context.beginPath();
    context.rect(x - r, y - r, 2 * r, 2 * r);
    Object.assign(context, { fillStyle: GOLD, strokeStyle: INK, lineWidth: Math.max(1, r / 3) });
    context.fill();
    context.stroke();
  },
  proposal: (context, [x, y], r) => arrow(context, [x - 1.4 * r, y], [x + 1.6 * r, y], 0, 1.5 * r),
  message(context, [x, y], r) {
    arrow(context, [x - 1.4 * r, y], [x + 1.6 * r, y], 0, 1.5 * r, MESSAGE);
  },
  changed: (context, point, r) => disc(context, point, r, "white", GOLD, r / 2.5),
  returned(context, point, r) {
    disc(context, point, r, "white", MUTED);
    disc(context, point, 1.4 * r, null, INK);
  },
};
