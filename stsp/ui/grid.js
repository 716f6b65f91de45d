// A table that is edited in place. Rows are kept by id, so that scrolling and typing outlast a redraw.

function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function createGrid(parent) {
  const head = make("thead"), body = make("tbody"), table = make("table", {}, head, body);
  const frame = parent.appendChild(make("div", { className: "grid" }, table));
  const grid = { client: Math.random().toString(36).slice(2), sent: 0, pending: [], rows: new Map(), selected: null };

  function send(event) {
    grid.pending.push({ ...event, number: ++grid.sent });
    grid.setStateValue("events", { client: grid.client, list: [...grid.pending] });
  }

  function highlight(id, reveal) {
    grid.selected = id;
    for (const [own, row] of grid.rows) row.setAttribute("aria-selected", own === id);
    const row = reveal && grid.rows.get(id);
    const isSeen = row && row.offsetTop - head.offsetHeight >= frame.scrollTop
      && row.offsetTop + row.offsetHeight <= frame.scrollTop + frame.clientHeight;
    if (row && !isSeen) frame.scrollTop = row.offsetTop - frame.clientHeight / 2;
  }

  function select(id) {
    if (grid.data.selects === "here") {
      highlight(id === grid.selected ? null : id);
      send({ type: "select", id: grid.selected });
    } else if (grid.data.selects === "on the map") {
      highlight(id);
      window.dispatchEvent(new CustomEvent("stsp-select", { detail: { id, from: grid } }));
    }
  }

  function beginEdit(cell, column, id) {
    const before = cell.textContent, field = make("input", { value: before, size: 1, ariaLabel: column.title });
    const end = (keeps) => {
      field.onblur = null;
      const value = keeps ? field.value : before, hadFocus = field.matches(":focus");
      cell.replaceChildren(value);
      if (hadFocus) cell.focus();
      // Drawn afresh even if the value is refused, and so comes back the same.
      cell.parentElement.drawn = null;
      if (value !== before) send({ type: "edit", id, column: column.key, value });
    };
    field.onblur = () => end(true);
    field.onkeydown = (event) => {
      event.stopPropagation();
      if (["Enter", "Escape"].includes(event.key)) end(event.key === "Enter");
    };
    cell.style.width = `${cell.offsetWidth - 12}px`;
    cell.replaceChildren(field);
    field.focus();
    field.select();
  }

  function cellOf(column, { id, cells, label, colour }) {
    const cell = make("td", { className: column.kind }), value = cells[column.key] ?? "";
    const edit = (chosen) => send({ type: "edit", id, column: column.key, value: chosen });
    const ariaLabel = `${column.title || column.help}: ${label}`;
    cell.dataset.column = column.key;
    if (column.kind === "switch") {
      cell.append(make("input", { type: "checkbox", checked: value, ariaLabel, onchange: (e) => edit(e.target.checked) }));
    } else if (column.kind === "choice") {
      const options = column.options.map((one) => make("option", { selected: one === value }, one));
      cell.append(make("select", { ariaLabel, onchange: (e) => edit(e.target.value) }, ...options));
    } else if (column.kind === "remove") {
      cell.append(make("button", { ariaLabel, title: column.help, onclick: () => send({ type: "remove", id }) }, "×"));
    } else if (column.kind === "badge") {
      const badge = cell.appendChild(make("b", { hidden: !value && !colour }, value));
      if (colour) Object.assign(badge.style, { background: colour, color: "#fff" });
    } else {
      Object.assign(cell, { textContent: value, title: value.length > 16 ? value : "" });
      cell.dataset.empty = column.empty;
    }
    if (column.editable) {
      // In a list of stops the first click selects, so that looking never changes anything.
      const begin = () => cell.querySelector("input") || beginEdit(cell, column, id);
      Object.assign(cell, { tabIndex: 0, onclick: () => (!grid.data.selects || grid.selected === id) && begin() });
      cell.onkeydown = (event) => ["Enter", "F2"].includes(event.key) && begin();
      cell.classList.add("editable");
    }
    return cell;
  }

  function drawRow(spec, layout) {
    if (!grid.rows.has(spec.id)) {
      const row = make("tr", { onclick: ({ target }) => target.closest("input, select, button") || select(spec.id) });
      row.onkeydown = (event) => event.key === "Enter" && event.target === row && select(spec.id);
      if (grid.data.selects === "here") row.tabIndex = 0;
      grid.rows.set(spec.id, row);
    }
    const row = grid.rows.get(spec.id), drawn = layout + JSON.stringify(spec);
    const isAwaited = grid.pending.some((event) => event.id === spec.id && event.type === "edit");
    if (row.drawn !== drawn && !isAwaited && !row.querySelector("td.editable input")) {
      const focused = [...row.children].findIndex((cell) => cell.matches(":focus-within"));
      row.replaceChildren(...grid.data.columns.map((column) => cellOf(column, spec)));
      Object.assign(row, { drawn, className: spec.tone, title: spec.tip });
      const cell = row.children[focused];
      (cell?.querySelector("input, select, button") ?? cell)?.focus({ preventScroll: true });
    }
    return row;
  }

  const follow = ({ detail }) => {
    if (!frame.isConnected) return window.removeEventListener("stsp-select", follow);
    if (detail.from !== grid && grid.data.selects === "on the map") highlight(detail.id, true);
  };
  window.addEventListener("stsp-select", follow);

  grid.update = (data, setStateValue) => {
    Object.assign(grid, { data, setStateValue });
    if (data.seen.client === grid.client) grid.pending = grid.pending.filter((event) => event.number > data.seen.number);
    const layout = JSON.stringify(data.columns), wanted = new Set(data.rows.map((row) => row.id));
    const { scrollTop, scrollLeft } = frame;
    if (layout !== grid.layout) {
      const titles = data.columns.map(({ title, help, kind }) => make("th", { title: help, className: kind }, title));
      head.replaceChildren(make("tr", {}, ...titles));
    }
    Object.assign(grid, { layout });
    table.ariaLabel = data.title;
    frame.style.maxHeight = data.height;
    for (const [id, row] of grid.rows) if (!wanted.has(id)) grid.rows.delete(id) && row.remove();
    const rows = data.rows.map((spec) => drawRow(spec, layout));
    // Moving a row would end an edit in it, so the order waits for that.
    if (!body.querySelector("td.editable input")) {
      let next = body.firstChild;
      for (const row of rows) row === next ? (next = next.nextSibling) : body.insertBefore(row, next);
    }
    Object.assign(frame, { scrollTop, scrollLeft });
    highlight(data.selects === "here" && !grid.pending.length ? data.selected : grid.selected);
  };
  return grid;
}

export default function ({ parentElement, data, setStateValue }) {
  (parentElement.stspGrid ??= createGrid(parentElement)).update(data, setStateValue);
}
