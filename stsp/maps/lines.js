// Routes and flows: lines with tips, then arrows and labels wherever there is room for them.

function element(tag, className, text = "") {
  const made = L.DomUtil.create(tag, className);
  made.textContent = text;
  return made;
}

// Returns a function that reserves the room for a label at a point, if it is still free.
function labelSpace() {
  const taken = [];
  return function claim(centre, text) {
    const half = L.point(5 + 4 * text.length, 11), box = L.bounds(centre.subtract(half), centre.add(half));
    return !taken.some((other) => other.overlaps(box)) && taken.push(box) > 0;
  };
}

function makeLines(map) {
  const strokes = L.layerGroup().addTo(map), signs = L.layerGroup().addTo(map);
  let lines = [], obstacles = [];

  function sign(point, content) {
    const icon = L.divIcon({ html: content, className: "sign", iconSize: [0, 0] });
    const options = { icon, interactive: false, keyboard: false, pane: "signs" };
    L.marker(map.layerPointToLatLng(point), options).addTo(signs);
  }

  function placeSigns() {
    signs.clearLayers();
    const toPixel = (at) => map.project(at).subtract(map.getPixelOrigin());
    const view = map.getBounds().pad(0.3);
    const spots = obstacles.filter((at) => view.contains(at)).map(toPixel);
    const arrows = [], labels = [], claim = labelSpace();
    const clear = (point, others, room) => others.every((other) => other.distanceTo(point) > room);
    const shown = lines
      .filter((line) => view.intersects(L.latLngBounds(line.points)))
      .map((line) => ({ line, path: line.points.map(toPixel) }))
      .map((one) => ({ ...one, total: along(one.path, 0).total }))
      .sort((a, b) => b.line.count - a.line.count || b.total - a.total);
    for (const { line, path } of shown.filter((one) => one.line.label)) {
      const free = [0.5, 0.65, 0.35, 0.8, 0.2]
        .map((share) => along(path, share).point)
        .find((point) => clear(point, labels, 34) && clear(point, spots, 21) && claim(point, line.label));
      if (!free) continue;
      labels.push(free);
      const label = element("div", "count", line.label);
      label.style.borderColor = line.colour;
      sign(free, label);
    }
    for (const { line, path, total } of shown.filter((one) => one.line.arrows === 1)) {
      const count = Math.min(200, Math.max(1, Math.round(total / 90)));
      for (let n = 0; n < count && total > 8; n++) {
        const { point, angle } = along(path, (n + (line.label ? 0.78 : 0.5)) / count);
        if (!clear(point, arrows, 42) || !clear(point, spots, 17) || !clear(point, labels, 20)) continue;
        arrows.push(point);
        const arrow = element("div", "arrow");
        arrow.style.color = line.colour;
        arrow.style.transform = `rotate(${angle}rad) scale(${0.8 + line.width / 12})`;
        sign(point, arrow);
      }
    }
  }

  map.on("moveend", placeSigns);
  return function show(newLines, markerPositions) {
    [lines, obstacles] = [newLines, markerPositions];
    strokes.clearLayers();
    const driven = lines.filter((line) => line.count);
    for (const width of new Set(driven.map((line) => line.width))) {
      const paths = driven.filter((line) => line.width === width).map((line) => line.points);
      L.polyline(paths, { weight: width + 3, className: "casing", interactive: false }).addTo(strokes);
    }
    for (const line of [...lines].sort((a, b) => a.count - b.count)) {
      const style = { color: line.colour, weight: line.width };
      const stroke = L.polyline(line.points, { ...style, className: "line" }).addTo(strokes);
      stroke.getElement().dataset.count = line.count;
      if (line.tip) stroke.bindTooltip(() => element("div", "tip", line.tip), { sticky: true });
    }
    placeSigns();
  };
}
