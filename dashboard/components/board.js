// A Yamazumi chart to work on. A task is picked up by dragging, a click or the keyboard, and then put down.
// Every change reports the whole line, so that none is lost if two arrive together.
//
// `view` holds the board's elements and its state:
//   data     what the server sent last, from views/design/board.py
//   line     the stations, buffers and pins in view, which may be ahead of the server's
//   held     the task that has been picked up, its target station, and while it is dragged its ghost
//   press    a mouse button or finger that is down on a task, and may become a click or a drag
//   message  what the status line says while nothing is held
// A station is `s`, its position from 0.

const HEADROOM = 1.1; // The plot's height, in tallest stacks.
const DRAG_PIXELS = 4;
const EDGE_PIXELS = 40; // A drag this near the edge of a long line scrolls it.
const HINT = "Drag a task to another station, or use the arrow keys and Enter.";

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const number = (value) => String(value < 1e4 ? Number(value.toPrecision(4)) : Math.round(value));
const titleOf = (task) => `${task.id} ${task.name}`.trim();
const stationOf = (view, task) => view.line.stations[task.index];
const named = (view, s) => view.data.stations[s].inWords;
const groupOf = (view, task) => view.data.tasks.filter((other) => other.group === task.group);
const tasksAt = (view, s) => view.data.tasks.filter((task) => stationOf(view, task) === s);
const isPinned = (view, task) => view.line.pinned.includes(task.index);
const reasonAt = (view, task, s) => view.data.reasons[view.data.obstacles[task.group][s]];

// The work for each workplace of a station.
function loadOf(view, s, tasks = tasksAt(view, s)) {
  return tasks.reduce((sum, task) => sum + task.time, 0) / view.data.stations[s].workplaces;
}

function drawTask(view, task, stack, percent) {
  const s = stationOf(view, task);
  const today = view.data.today[task.today];
  const moved = today !== undefined && today.position !== s;
  const facts = [number(task.time) + view.data.unit, named(view, s)];
  if (moved) facts.push(`today at ${today.inWords}`);
  if (isPinned(view, task)) facts.push("pinned");
  const block = element("div", stack, { className: "task", role: "button", tabIndex: -1, task });
  block.title = block.ariaLabel = `${titleOf(task)}: ${facts.join(", ")}`;
  block.classList.toggle("moved", moved);
  block.classList.toggle("pinned", isPinned(view, task));
  block.style.height = `${percent(task.time / view.data.stations[s].workplaces)}%`;
  const label = element("span", block);
  element("b", label, { textContent: task.id });
  label.append(` ${task.name}`);
  view.blocks.set(task.index, block);
}

function drawBuffer(view, foot, s) {
  const places = view.line.buffers[s];
  const group = element("div", foot, { className: places ? "buffer" : "buffer empty", role: "group" });
  group.title = group.ariaLabel = `Buffer places after ${named(view, s)}`;
  const button = (textContent, by, verb) => {
    const control = element("button", group, { type: "button", textContent, id: `${verb}${s}` });
    control.ariaLabel = `${verb} a buffer place after ${named(view, s)}`;
    control.onclick = () => {
      if (places + by < 0 || places + by > view.data.mostPlaces) return;
      view.line.buffers[s] += by;
      send(view);
    };
  };
  button("−", -1, "Remove");
  element("span", group, { textContent: places });
  button("+", 1, "Add");
}

// Draws every station afresh, and gives the keyboard's focus back to what had it.
function draw(view) {
  const { data, plot } = view;
  const focused = plot.getRootNode().activeElement;
  const hadFocus = plot.contains(focused);
  const top = HEADROOM * Math.max(data.top, ...data.stations.map((_, s) => loadOf(view, s)));
  const percent = (time) => (100 * time) / top;
  plot.replaceChildren();
  view.blocks = new Map();
  view.columns = data.stations.map((station, s) => {
    const column = element("div", plot, { className: "station", role: "group", ariaLabel: station.title });
    const stack = element("div", column, { className: "stack" });
    for (const task of tasksAt(view, s)) drawTask(view, task, stack, percent);
    const over = data.takt && loadOf(view, s) > data.takt.time * (1 + 1e-9);
    element("div", stack, { className: over ? "load over" : "load", textContent: number(loadOf(view, s)) });
    if (data.takt && data.takt.time < top) {
      element("div", stack, { className: "takt" }).style.bottom = `${percent(data.takt.time)}%`;
    }
    element("div", column, { className: "reason" });
    const foot = element("div", column, { className: "foot" });
    const name = element("div", foot, { className: "name", title: `${station.title} ${station.note}` });
    element("b", name, { textContent: station.short });
    name.append(` ${station.note}`);
    if (s < view.line.buffers.length) drawBuffer(view, foot, s);
    return column;
  });
  const current = view.blocks.get(view.current) ?? view.blocks.get(data.tasks[0].index);
  current.tabIndex = 0;
  if (hadFocus) {
    const successor = focused.id ? plot.querySelector(`#${focused.id}`) : current; // Only buffer buttons have ids.
    successor.focus({ preventScroll: true });
  }
  mark(view);
}

// Says what is held, and what putting it down at its target would do.
function holdingText(view) {
  const { task, target } = view.held;
  const group = groupOf(view, task);
  const along = group.length > 1 ? `, with ${group.length - 1} that must go along` : "";
  const holding = `Holding ${titleOf(task)}${along}`;
  if (target === stationOf(view, task)) return `${holding}: choose a station.`;
  const reason = reasonAt(view, task, target);
  if (reason) return `${holding}: ${named(view, target)}. ${reason}.`;
  const load = loadOf(view, target, [...tasksAt(view, target), ...group]);
  return `${holding}: ${named(view, target)}. Its load would be ${number(load)}${view.data.unit}.`;
}

// Shows what is held, where it may go, and where it would land.
function mark(view) {
  const held = view.held?.task;
  const group = held ? groupOf(view, held) : [];
  view.columns.forEach((column, s) => {
    const reason = held ? reasonAt(view, held, s) : "";
    column.classList.toggle("closed", Boolean(reason));
    column.classList.toggle("target", view.held?.target === s);
    column.querySelector(".reason").textContent = reason;
  });
  for (const block of view.blocks.values()) block.classList.toggle("held", group.includes(block.task));
  view.pin.hidden = !held || !view.data.pins || view.held.ghost !== undefined;
  if (held) {
    view.status.textContent = holdingText(view);
    view.pin.textContent = isPinned(view, held) ? "Unpin" : "Pin here";
  } else {
    view.status.textContent = view.message ?? HINT;
  }
}

// Shows a change at once, and reports it to the server.
function send(view) {
  draw(view);
  view.trigger("line", structuredClone(view.line));
}

function pickUp(view, task) {
  view.held = { task, target: stationOf(view, task) };
  mark(view);
}

// Lets go of what is held, without moving it.
function release(view, message) {
  view.held?.ghost?.remove();
  view.held = null;
  view.press = null;
  view.message = message;
  mark(view);
}

// Moves the held task and its group to the target, unless a rule forbids that.
function putDown(view) {
  const { task, target } = view.held;
  const reason = reasonAt(view, task, target);
  if (reason) return release(view, `${titleOf(task)} cannot go to ${named(view, target)}. ${reason}.`);
  if (target === stationOf(view, task)) return release(view);
  release(view, `${titleOf(task)} is now at ${named(view, target)}.`);
  for (const other of groupOf(view, task)) view.line.stations[other.index] = target;
  send(view);
}

function togglePin(view, task) {
  const pinned = isPinned(view, task);
  view.line.pinned = pinned ? view.line.pinned.filter((n) => n !== task.index) : [...view.line.pinned, task.index];
  release(view, `${titleOf(task)} is ${pinned ? "no longer " : ""}pinned.`);
  send(view);
}

function focus(view, task) {
  for (const block of view.blocks.values()) block.tabIndex = block.task === task ? 0 : -1;
  view.current = task.index;
  view.blocks.get(task.index).focus();
}

// The task that an arrow key leads to, if any. Empty stations are passed over.
function neighbour(view, task, across, up) {
  let s = stationOf(view, task);
  const place = tasksAt(view, s).indexOf(task);
  if (up) return tasksAt(view, s)[place + up];
  do s += across;
  while (view.columns[s] && !tasksAt(view, s).length);
  return tasksAt(view, s)[place] ?? tasksAt(view, s).at(-1);
}

function onKey(view, event) {
  const task = event.target.task;
  const key = event.key.toLowerCase();
  const across = { arrowleft: -1, arrowright: 1 }[key] ?? 0;
  const up = { arrowdown: -1, arrowup: 1 }[key] ?? 0;
  const isConfirming = key === "enter" || key === " ";
  if (key === "z" && (event.ctrlKey || event.metaKey)) {
    release(view);
    view.trigger("undo", true);
  } else if (key === "escape") release(view);
  else if (!task || event.ctrlKey || event.metaKey || event.altKey) return;
  else if (isConfirming && view.held) putDown(view);
  else if (isConfirming) pickUp(view, task);
  else if (key === "p" && view.data.pins) togglePin(view, task);
  else if (!across && !up) return;
  else if (!view.held) focus(view, neighbour(view, task, across, up) ?? task);
  else if (view.columns[view.held.target + across]) {
    view.held.target += across;
    view.columns[view.held.target].scrollIntoView({ block: "nearest", inline: "nearest" });
    mark(view);
  }
  event.preventDefault();
  event.stopPropagation();
}

function columnAt(view, x) {
  const s = view.columns.findIndex((column) => x < column.getBoundingClientRect().right);
  return s < 0 ? view.columns.length - 1 : s;
}

function onPress(view, event) {
  const task = event.target.closest(".task")?.task;
  if (event.button || event.target.closest(".buffer")) return;
  event.preventDefault();
  const s = columnAt(view, event.clientX);
  if (view.held && s !== stationOf(view, view.held.task)) {
    view.held.target = s;
    return putDown(view);
  }
  const wasHeld = view.held?.task === task;
  release(view);
  if (!task) return;
  focus(view, task);
  view.press = { task, wasHeld, x: event.clientX, y: event.clientY };
  view.frame.setPointerCapture(event.pointerId);
}

function onMove(view, event) {
  const { press, frame } = view;
  if (!press) return;
  if (!view.held) {
    if (Math.hypot(event.clientX - press.x, event.clientY - press.y) < DRAG_PIXELS) return;
    pickUp(view, press.task);
    view.held.ghost = element("div", view.root, { className: "ghost", textContent: titleOf(press.task) });
  }
  const board = view.root.getBoundingClientRect();
  const edges = frame.getBoundingClientRect();
  if (event.clientX > edges.right - EDGE_PIXELS) frame.scrollLeft += EDGE_PIXELS / 2;
  if (event.clientX < edges.left + EDGE_PIXELS) frame.scrollLeft -= EDGE_PIXELS / 2;
  const inside = edges.top <= event.clientY && event.clientY <= edges.bottom;
  view.held.target = inside ? columnAt(view, event.clientX) : stationOf(view, press.task);
  Object.assign(view.held.ghost.style, { left: `${event.clientX - board.left}px`, top: `${event.clientY - board.top}px` });
  mark(view);
}

// The end of a drag puts the task down. A click picks it up, and a second click lets it go.
function onRelease(view) {
  const press = view.press;
  view.press = null;
  if (press && view.held) putDown(view);
  else if (press && !press.wasHeld) pickUp(view, press.task);
}

function drawLegend(view) {
  const { data, legend } = view;
  legend.replaceChildren();
  const entry = (className, text) => {
    const line = element("span", legend);
    if (className) element("i", line, { className });
    line.append(text);
  };
  if (data.today.length) entry("moved", "Moved from today");
  if (data.takt) entry("takt", data.takt.text);
  const shared = data.stations.some((station) => station.workplaces > 1) ? " for each workplace" : "";
  const average = data.average ? " of the average product" : "";
  const unit = data.unit ? ` in${data.unit}` : "";
  entry("", `Loads${average}${shared}${unit}`);
  if (data.stations.length > 1) entry("", "− and + set the buffer places");
  if (data.pins) entry("", "Click a task, or press P, to pin it");
}

function build(parent) {
  const root = element("div", parent, { className: "board" });
  const bar = element("div", root, { className: "bar" });
  const view = { root, status: element("div", bar, { className: "status", role: "status" }) };
  view.pin = element("button", bar, { type: "button", onclick: () => togglePin(view, view.held.task) });
  view.frame = element("div", root, { className: "frame" });
  view.plot = element("div", view.frame, { className: "plot" });
  view.legend = element("div", root, { className: "legend" });
  root.onkeydown = (event) => onKey(view, event);
  view.frame.onpointerdown = (event) => onPress(view, event);
  view.frame.onpointermove = (event) => onMove(view, event);
  view.frame.onpointerup = () => onRelease(view);
  view.frame.onpointercancel = () => release(view);
  root.view = view;
  return view;
}

// Streamlit calls this at every redraw. The board is drawn afresh only when the version has changed.
export default function ({ parentElement, data, setTriggerValue }) {
  const view = parentElement.querySelector(".board")?.view ?? build(parentElement);
  view.trigger = setTriggerValue;
  if (view.data?.version === data.version) return;
  if (view.data && String(view.line.stations) !== String(data.line.stations)) view.message = undefined;
  const same = (task) => data.tasks.find((other) => other.index === task.index);
  for (const grip of [view.held, view.press]) if (grip) grip.task = same(grip.task);
  Object.assign(view, { data, line: structuredClone(data.line) });
  draw(view);
  drawLegend(view);
}
