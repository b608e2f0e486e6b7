// Lines in motion, one above the other, played from simulated events. Time is counted in cycles.
// The dashboard and the offline report both run this file.

// Sizes, in the units of the drawing.
const BOX = 58; // The width of a station.
const GAP = 44; // The room between two stations.
const ROW = 36; // The height of a workplace.
const ITEM = 9; // The radius of an item.
const MARGIN = 22;

const SLOTS_DRAWN = 4; // A larger buffer also shows a count.
const GLIDE = 0.22; // The cycles in which an item is seen to slide to its next place.
const SPEEDS = { Slow: 0.5, Normal: 2, Fast: 8 }; // Cycles a second.

// Add an HTML element to a parent.
function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Add an SVG element to a parent.
function shape(tag, parent, attributes = {}, text = "") {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

// Where a line's workplaces and buffer slots stand. `s` is a station, and `k` a workplace or slot of it.
function geometry(line) {
  const slots = line.buffers.map((places) => Math.min(places, SLOTS_DRAWN));
  const height = Math.max(ROW * Math.max(...line.workplaces), (2 * ITEM + 3) * Math.max(0, ...slots) + 8);
  const x = (s) => MARGIN + s * (BOX + GAP) + BOX / 2;
  return {
    height,
    slots,
    workplace: (s, k) => [x(s), height / 2 + ROW * (k - (line.workplaces[s] - 1) / 2)],
    slot: (s, k) => [
      x(s) + (BOX + GAP) / 2,
      height / 2 + (2 * ITEM + 3) * ((slots[s] - 1) / 2 - Math.min(k, slots[s] - 1)),
    ],
    entrance: [-ITEM, height / 2],
    exit: [x(line.workplaces.length - 1) + BOX / 2 + MARGIN, height / 2],
  };
}

// Draw the parts of a line that do not move. `longest` is the most stations of any line shown.
// Without `labels` the stations are numbered.
function stage(parent, line, longest, labels) {
  const head = element("div", parent, { className: "head" });
  element("b", head, { textContent: line.title });
  const counter = element("span", head, { className: "counter" });
  const at = geometry(line);
  const width = 2 * MARGIN + longest * (BOX + GAP) - GAP;
  const svg = shape("svg", parent, { viewBox: `0 0 ${width} ${at.height + 16}`, role: "img" });
  svg.setAttribute("aria-label", `${line.title}: ${line.workplaces.length} stations`);
  Object.assign(svg.style, { minWidth: `${0.42 * width}px`, maxWidth: `${1.35 * width}px` });
  shape("line", svg, { x1: 0, x2: at.exit[0], y1: at.height / 2, y2: at.height / 2, class: "belt" });
  const boxes = line.workplaces.map((count, s) => {
    shape("text", svg, { x: at.workplace(s, 0)[0], y: at.height + 12 }, labels?.[s] ?? s + 1);
    return Array.from({ length: count }, (_, k) => {
      const [x, y] = at.workplace(s, k);
      const place = { x: x - BOX / 2, width: BOX };
      const box = shape("rect", svg, { ...place, y: y - ROW / 2 + 2, height: ROW - 4, rx: 5, class: "station" });
      return { box, bar: shape("rect", svg, { ...place, y: y + ROW / 2 - 6, height: 3, class: "progress" }) };
    });
  });
  const queues = line.buffers.map((places, s) => {
    for (let k = 0; k < at.slots[s]; k++) {
      const [cx, cy] = at.slot(s, k);
      shape("circle", svg, { cx, cy, r: ITEM + 1, class: "slot" });
    }
    return places > SLOTS_DRAWN ? shape("text", svg, { x: at.slot(s, 0)[0], y: at.height + 12 }) : null;
  });
  const routes = new Map();
  for (const [item, station, workplace, started, finished, left, repairs] of line.visits) {
    if (!routes.has(item)) routes.set(item, []);
    routes.get(item).push({ station, workplace, started, finished, left, repairs });
  }
  return { line, at, svg, counter, boxes, queues, routes, dots: new Map() };
}

function stateOf(visit, now) {
  if (now >= visit.finished) return "blocked";
  return visit.repairs.some(([from, to]) => from <= now && now < to) ? "down" : "busy";
}

// Where an item is, where it came from, and since when. Items that wait are ranked afterwards.
function whereabouts(view, route, now) {
  const visit = route.findLast((candidate) => candidate.started <= now);
  const here = view.at.workplace(visit.station, visit.workplace);
  if (now >= visit.left) {
    const wasLast = visit.station === view.line.buffers.length;
    if (wasLast) return { from: here, since: visit.left, to: view.at.exit, gone: true };
    return { from: here, since: visit.left, gap: visit.station };
  }
  return { from: origin(view, route, visit), since: visit.started, to: here, visit };
}

// Where an item was just before a visit: at the entrance, in a buffer, or at the station before.
function origin(view, route, visit) {
  const before = route[route.indexOf(visit) - 1];
  if (!before) return view.at.entrance;
  const waited = before.left < visit.started && view.at.slots[before.station] > 0;
  return waited ? view.at.slot(before.station, 0) : view.at.workplace(before.station, before.workplace);
}

// The dot of an item, which is made when it is first needed.
function dotOf(view, item, data) {
  if (!view.dots.has(item)) {
    const dot = shape("g", view.svg, { class: "item" });
    shape("circle", dot, { r: ITEM });
    if (data.variants.length) shape("text", dot, { y: 3.5 }, data.variantOf[item] + 1);
    view.dots.set(item, dot);
  }
  return view.dots.get(item);
}

// Show one line as it is at a moment.
function draw(view, data, now) {
  const places = new Map();
  let finished = 0;
  for (const [item, route] of view.routes) {
    const last = route.at(-1);
    if (last.left > 0 && last.left <= now) finished += 1;
    if (route[0].started <= now && now < last.left + GLIDE) places.set(item, whereabouts(view, route, now));
  }
  view.counter.textContent = `${finished} made`;
  const states = view.boxes.map((row) => row.map(() => ["starved", 0]));
  const waiting = view.line.buffers.map(() => 0);
  for (const [item, place] of [...places].sort((a, b) => a[1].since - b[1].since)) {
    const { visit, from, since, gap, gone } = place;
    if (visit) {
      const done = (now - visit.started) / (visit.finished - visit.started);
      states[visit.station][visit.workplace] = [stateOf(visit, now), done < 1 ? done : 1];
    }
    const to = gap === undefined ? place.to : view.at.slot(gap, waiting[gap]++);
    const way = Math.min(1, (now - since) / GLIDE);
    const dot = dotOf(view, item, data);
    dot.setAttribute("transform", `translate(${from.map((start, n) => start + way * (to[n] - start))})`);
    dot.setAttribute("opacity", gone ? 1 - way : 1);
  }
  for (const [item, dot] of view.dots) {
    if (!places.has(item)) {
      view.dots.delete(item);
      dot.remove();
    }
  }
  view.queues.forEach((label, s) => {
    if (label) label.textContent = `${waiting[s]}/${view.line.buffers[s]}`;
  });
  view.boxes.forEach((row, s) =>
    row.forEach(({ box, bar }, k) => {
      const [state, done] = states[s][k];
      box.setAttribute("fill", new Map(data.states).get(state));
      box.dataset.state = state;
      bar.setAttribute("width", BOX * done);
    }),
  );
}

function legend(parent, data) {
  const row = element("div", parent, { className: "legend" });
  for (const [state, colour] of data.states) {
    const entry = element("span", row);
    element("i", entry).style.background = colour;
    entry.append(state[0].toUpperCase() + state.slice(1));
  }
  data.variants.forEach((name, v) => element("span", row, { textContent: `${v + 1}: ${name}` }));
}

function clock(seconds) {
  const two = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
}

// Draw the player, and return a function that stops it. A redraw keeps the time and speed of the old one.
export default function animation({ parentElement, data }) {
  const old = parentElement.querySelector(".animation");
  const state = old?.state ?? { now: 0, speed: "Normal", playing: data.autoplay };
  if (!old && matchMedia("(prefers-reduced-motion: reduce)").matches) state.playing = false;
  old?.remove();
  const root = element("div", parentElement, { className: "animation", state });
  const controls = element("div", root, { className: "controls" });
  const button = element("button", controls, { type: "button" });
  const speed = element("select", controls, { ariaLabel: "Speed" });
  for (const name of Object.keys(SPEEDS)) element("option", speed, { textContent: name, selected: name === state.speed });
  const slider = element("input", controls, { type: "range", max: data.end, step: "any", ariaLabel: "Time" });
  const time = element("span", controls, { className: "clock" });
  const screen = element("div", root, { className: "screen" });
  const longest = Math.max(...data.lines.map((line) => line.workplaces.length));
  const views = data.lines.map((line) => stage(screen, line, longest, data.labels[line.title]));
  legend(root, data);

  let lastStamp = null;
  let request = null;
  function show(stamp) {
    if (state.playing && lastStamp !== null && stamp) {
      state.now += Math.min(0.25, (stamp - lastStamp) / 1000) * SPEEDS[state.speed];
    }
    state.now = Math.min(state.now, data.end);
    if (state.now >= data.end || !root.isConnected) state.playing = false;
    lastStamp = stamp ?? null;
    views.forEach((view) => draw(view, data, state.now));
    button.textContent = state.playing ? "Pause" : "Play";
    slider.value = state.now;
    time.textContent = data.seconds ? clock(state.now * data.seconds) : "";
    cancelAnimationFrame(request);
    if (state.playing) request = requestAnimationFrame(show);
  }
  button.onclick = () => {
    state.playing = !state.playing;
    if (state.now >= data.end) state.now = 0;
    show();
  };
  speed.onchange = () => (state.speed = speed.value);
  slider.oninput = () => {
    state.now = Number(slider.value);
    show();
  };
  old?.stop();
  root.stop = () => cancelAnimationFrame(request);
  show();
  return root.stop;
}
