// Routes and flows: lines with tips, then arrows and labels wherever there is room for them.

function element(tag, className, text = "") {
  const made = L.DomUtil.create(tag, className);
  made.textContent = text;
  return made;
}

function boxAround(centre, half) {
  return L.bounds(centre.subtract(half), centre.add(half));
}

// Returns a function that reserves the room for a label at a point, if it is still free.
function labelSpace() {
  const taken = [];
  return function claim(centre, text) {
    const box = boxAround(centre, L.point(5 + 4 * text.length, 11));
    return !taken.some((other) => other.overlaps(box)) && taken.push(box) > 0;
  };
}

// The box of this half size that keeps `gap` pixels from a point, in the direction of `angle`.
function boxBeside(point, angle, gap, half) {
  const way = L.point(Math.cos(angle), Math.sin(angle));
  const reach = gap + Math.abs(way.x) * half.x + Math.abs(way.y) * half.y;
  return boxAround(point.add(way.multiplyBy(reach)), half);
}

// A path of pixels, moved to the right of its direction.
function keptRight(path, pixels) {
  return path.map((point, n) => {
    const step = path[Math.min(n + 1, path.length - 1)].subtract(path[Math.max(n - 1, 0)]);
    return point.add(L.point(-step.y, step.x).multiplyBy(pixels / (Math.hypot(step.x, step.y) || 1)));
  });
}

function addSign(map, layer, point, content) {
  const icon = L.divIcon({ html: content, className: "sign", iconSize: [0, 0] });
  const options = { icon, interactive: false, keyboard: false, pane: "signs" };
  L.marker(map.layerPointToLatLng(point), options).addTo(layer);
}

function makeLines(map) {
  const strokes = L.layerGroup().addTo(map), signs = L.layerGroup().addTo(map);
  const toPixel = (at) => map.project(at).subtract(map.getPixelOrigin());
  let lines = [], obstacles = [], size = 1;

  function pathOf(line) {
    const path = line.points.map(toPixel);
    return line.lane ? keptRight(path, (line.width / 2 + 1.5) * size) : path;
  }

  function labelBoxes(line, path) {
    const letters = line.label.length;
    const half = (line.lane ? L.point(2 + 3.5 * letters, 7) : L.point(7 + 4 * letters, 11)).multiplyBy(size);
    return [0.5, 0.62, 0.38, 0.74, 0.26, 0.84, 0.16].map((share) => {
      const { point, angle } = along(path, share), gap = (line.width / 2 + 3) * size;
      return line.lane ? boxBeside(point, angle + Math.PI / 2, gap, half) : boxAround(point, half);
    });
  }

  function placeSigns() {
    signs.clearLayers();
    const view = map.getBounds().pad(0.3);
    const spots = obstacles.filter((at) => view.contains(at)).map(toPixel);
    const arrows = [], labels = [], taken = spots.map((at) => boxAround(at, L.point(9 * size, 9 * size)));
    const clear = (point, others, room) => others.every((other) => other.distanceTo(point) > room * size);
    const shown = lines
      .filter((line) => view.intersects(L.latLngBounds(line.points)))
      .map((line) => ({ line, path: pathOf(line) }))
      .map((one) => ({ ...one, total: along(one.path, 0).total }))
      .sort((a, b) => b.line.urgent - a.line.urgent || b.line.count - a.line.count || b.total - a.total);
    for (const { line, path } of shown.filter((one) => one.line.label)) {
      const apart = (point) => line.lane || (clear(point, labels, 34) && clear(point, spots, 21));
      const free = labelBoxes(line, path).find((box) => apart(box.getCenter()) && !taken.some((t) => t.overlaps(box)));
      if (!free) continue;
      taken.push(free);
      if (!line.lane) labels.push(free.getCenter());
      const label = element("div", line.lane ? "count lane" : "count", line.label);
      label.style.borderColor = line.colour;
      addSign(map, signs, free.getCenter(), label);
    }
    for (const { line, path, total } of shown.filter((one) => one.line.arrows === 1)) {
      const count = Math.min(200, Math.max(1, Math.round(total / ((line.lane ? 200 : 90) * size))));
      for (let n = 0; n < count && total > 8; n++) {
        const { point, angle } = along(path, (n + (line.lane ? 0.62 : line.label ? 0.78 : 0.5)) / count);
        if (!clear(point, arrows, line.lane ? 9 : 42) || !clear(point, spots, 17) || !clear(point, labels, 20)) continue;
        arrows.push(point);
        const arrow = element("div", "arrow");
        arrow.style.color = line.colour;
        arrow.style.transform = `rotate(${angle}rad) scale(${0.8 + line.width / 12})`;
        addSign(map, signs, point, arrow);
      }
    }
    map.fire("labelled", { taken, arrows, drawn: shown });
  }

  function drawStrokes() {
    strokes.clearLayers();
    const driven = lines.filter((line) => line.count);
    for (const width of new Set(driven.map((line) => line.width))) {
      const paths = driven.filter((line) => line.width === width).map((line) => line.points);
      L.polyline(paths, { weight: width * size + 3, className: "casing", interactive: false }).addTo(strokes);
    }
    for (const line of [...lines].sort((a, b) => a.count - b.count)) {
      const style = { color: line.colour, weight: line.width * size, className: "line" };
      if (line.dashed) style.dashArray = `${style.weight} ${2 * style.weight}`;
      const points = line.lane ? pathOf(line).map((point) => map.layerPointToLatLng(point)) : line.points;
      const stroke = L.polyline(points, style).addTo(strokes);
      stroke.getElement().dataset.count = line.count;
      if (line.tip) stroke.bindTooltip(() => element("div", "tip", line.tip), { sticky: true });
    }
  }

  map.on("moveend", placeSigns);
  // A lane keeps its distance in pixels.
  map.on("zoomend", () => lines.some((line) => line.lane) && drawStrokes());
  map.on("scene", ({ scene }) => {
    if (size === scene.size) return;
    size = scene.size;
    map.getContainer().style.setProperty("--size", size);
    drawStrokes();
    placeSigns();
  });
  return function show(newLines, markerPositions) {
    [lines, obstacles] = [newLines, markerPositions];
    drawStrokes();
    placeSigns();
  };
}
