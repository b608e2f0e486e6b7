// A table's cells, to be edited in place, with a role chooser above each column.
// It reports all edits and chosen roles so far, so that none is lost if two changes arrive together.
//
// `view` holds the table's element, the `data` that views/design/preview.py sent last, and the user's `changes`.
// A cell is at row `r` and column `c` of the page in view, both from 0.

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Adds a role chooser for each column, starting at position `from`.
function addHead(view, from) {
  const head = view.table.tHead ?? view.table.createTHead();
  const row = head.rows[0] ?? head.insertRow();
  if (!row.cells.length) element("th", row);
  view.data.columns.slice(from).forEach((column, n) => {
    const chooser = element("select", element("th", row));
    chooser.setAttribute("aria-label", `Role of ${column.name}`);
    for (const [value, textContent] of view.data.roles) {
      element("option", chooser, { value, textContent, title: view.data.help[value] ?? "" });
    }
    chooser.onchange = () => choose(view, from + n, chooser.value);
  });
}

// Adds the fields that are missing. Those that exist stay, so that typing is not disturbed.
function addCells(view) {
  const body = view.table.tBodies[0] ?? view.table.createTBody();
  view.data.rows.forEach((row, r) => {
    const line = body.rows[r] ?? body.insertRow();
    if (!line.cells.length) element("th", line, { scope: "row" });
    for (let c = line.cells.length - 1; c < view.data.columns.length; c++) {
      const input = element("input", element("td", line), { type: "text", spellcheck: false });
      input.onchange = () => edit(view, r, c, [[input.value]]);
      input.onkeydown = (event) => step(view, event, r, c);
      input.onpaste = (event) => paste(view, event, r, c);
    }
  });
}

function inputAt(view, r, c) {
  return view.table.tBodies[0].rows[r]?.cells[c + 1]?.firstChild;
}

function choose(view, position, role) {
  // What is shown is what is used: the other columns keep their roles, unless this one takes theirs.
  const shared = view.data.shared.includes(role);
  view.table.querySelectorAll("select").forEach((chooser, c) => {
    const hasRole = chooser.value === role;
    if (c !== position && hasRole && !shared) {
      chooser.value = "ignore";
      view.changes.roles[c] = "ignore";
    } else if (c === position || (hasRole && role !== "ignore")) {
      view.changes.roles[c] = chooser.value;
    }
  });
  view.send();
}

// Writes a block of texts, given as rows, with its top left corner at a cell.
function edit(view, r, c, block) {
  block.forEach((texts, down) =>
    texts.forEach((text, right) => {
      view.changes.cells[`${view.data.rows[r].index + down},${c + right}`] = text;
      const input = inputAt(view, r + down, c + right);
      if (input) input.value = text;
    }),
  );
  view.send();
}

// Enter and the arrow keys go up or down a column. Escape takes back what is being typed.
function step(view, event, r, c) {
  const down = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Escape") event.target.value = view.data.rows[r].cells[c];
  if (!down || event.isComposing) return;
  event.preventDefault();
  const next = inputAt(view, r + down, c);
  if (next) {
    next.select();
    next.focus();
  } else {
    event.target.blur();
  }
}

// Spreads cells that were copied from a spreadsheet over the table. The browser pastes a single cell itself.
function paste(view, event, r, c) {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  // A spreadsheet puts quotes round a cell that holds a line break or a tab.
  const flat = text.replace(/(?<=^|[\t\n])"((?:[^"]|"")*)"(?=$|[\t\r\n])/g, (_, cell) =>
    cell.replaceAll('""', '"').replace(/\s+/g, " "),
  );
  edit(view, r, c, flat.split(/\r?\n/).map((line) => line.split("\t")));
}

function mark(cell, remark) {
  cell.className = remark?.kind ?? "";
  cell.title = remark?.text ?? "";
}

function draw(view) {
  const { columns, rows } = view.data;
  const head = view.table.tHead?.rows[0];
  if (head && (head.cells.length > columns.length + 1 || view.table.tBodies[0].rows.length > rows.length)) {
    view.table.replaceChildren();
  }
  addHead(view, Math.max(0, (view.table.tHead?.rows[0].cells.length ?? 0) - 1));
  addCells(view);
  view.table.querySelectorAll("select").forEach((chooser, c) => {
    chooser.value = columns[c].role;
    chooser.disabled = columns[c].role === "links";
    chooser.className = columns[c].role;
    chooser.title = view.data.help[columns[c].role] ?? "";
    chooser.querySelector("[value=links]").hidden = true;
    chooser.parentElement.style.minWidth = `${columns[c].width}ch`;
  });
  rows.forEach((row, r) => {
    const line = view.table.tBodies[0].rows[r];
    line.className = row.kind;
    line.cells[0].textContent = row.label;
    mark(line.cells[0], row.remarks.row);
    row.cells.forEach((text, c) => {
      const input = inputAt(view, r, c);
      const typing = input === view.table.getRootNode().activeElement && input.value !== input.dataset.drawn;
      if (!typing) input.value = view.changes.cells[`${row.index},${c}`] ?? text;
      input.dataset.drawn = text;
      input.className = columns[c].role;
      input.setAttribute("aria-label", `${columns[c].name}, ${row.place}`);
      input.setAttribute("aria-invalid", row.remarks[c]?.kind === "problem");
      mark(input.parentElement, row.remarks[c]);
    });
  });
}

export default function ({ parentElement, data, setStateValue }) {
  const frame = parentElement.querySelector(".frame") ?? element("div", parentElement, { className: "frame" });
  frame.view ??= { table: element("table", frame), changes: structuredClone(data.changes) };
  const view = frame.view;
  const isFirstDrawing = !view.data;
  view.data = data;
  view.send = () => setStateValue("changes", structuredClone(view.changes));
  draw(view);
  const problem = frame.querySelector(".problem");
  if (isFirstDrawing && problem) frame.scrollTop = problem.offsetTop - frame.clientHeight / 2;
}
