// Words beside a place, and a diagram's costs. Each goes where it covers the least.

function makeNotes(map, streets) {
  const layer = L.layerGroup().addTo(map), priced = streets.filter((street) => street.cost);
  const toPixel = (at) => map.project(at).subtract(map.getPixelOrigin());
  let notes = [], size = 1, others = null;

  function overlap(one, other) {
    const side = (axis) => Math.min(one.max[axis], other.max[axis]) - Math.max(one.min[axis], other.min[axis]);
    return Math.max(0, side("x")) * Math.max(0, side("y"));
  }

  // Small boxes along a path, which stand for its ink.
  function inkOf(path, width) {
    const steps = Math.min(120, Math.ceil(along(path, 0).total / 6)), half = L.point(width / 2, width / 2);
    return Array.from({ length: steps }, (_, n) => boxAround(along(path, n / steps).point, half));
  }

  function place() {
    layer.clearLayers();
    if (!others || !(notes.length + priced.length)) return;
    const corner = map.containerPointToLayerPoint([0, 0]), frame = L.bounds(corner, corner.add(map.getSize()));
    const origin = map.getContainer().getBoundingClientRect();
    const buttons = [...map.getContainer().querySelectorAll(".leaflet-top .leaflet-control")].map((control) => {
      const { left, top, width, height } = control.getBoundingClientRect();
      const start = corner.add([left - origin.left, top - origin.top]);
      return L.bounds(start, start.add([width, height]));
    });
    const arrows = others.arrows.map((point) => boxAround(point, L.point(7 * size, 7 * size)));
    const taken = [...others.taken, ...buttons, ...arrows], ink = [
      ...others.drawn.flatMap(({ line, path }) => inkOf(path, (line.width + 2) * size)),
      ...priced.flatMap((street) => inkOf(street.points.map(toPixel), 3)),
    ];
    function put(content, boxes) {
      const covered = (box, some) => some.reduce((sum, other) => sum + overlap(box, other), 0);
      const outside = (box) => overlap(box, box) - overlap(box, frame);
      // Among equals, the earlier box wins.
      const harm = boxes.map((box, n) => 8 * covered(box, taken) + 3 * covered(box, ink) + 4 * outside(box) + n);
      const best = boxes[harm.indexOf(Math.min(...harm))];
      taken.push(best);
      addSign(map, layer, best.getCenter(), content);
    }
    for (const { at, text } of notes) {
      const rows = text.split("\n"), longest = Math.max(...rows.map((row) => row.length));
      const half = L.point(3 + 3.4 * longest, 8 * rows.length).multiplyBy(size);
      const turns = [-2, 2, 0, 4, -1, -3, 1, 3].map((eighth) => (eighth * Math.PI) / 4);
      put(element("div", "note", text), turns.map((turn) => boxBeside(toPixel(at), turn, 16 * size, half)));
    }
    for (const { points, cost } of priced) {
      const path = points.map(toPixel), half = L.point(3.5 + 3.5 * cost.length, 6.5).multiplyBy(size);
      const boxes = [7, 11, 15, 20].flatMap((gap) => [0.5, 0.36, 0.64, 0.24, 0.76].flatMap((share) => {
        const { point, angle } = along(path, share);
        return [-1, 1].map((side) => boxBeside(point, angle + (side * Math.PI) / 2, gap * size, half));
      }));
      put(element("div", "note cost", cost), boxes);
    }
  }

  map.on("labelled", (event) => {
    others = event;
    place();
  });
  map.on("scene", ({ scene }) => {
    if (JSON.stringify([notes, size]) === JSON.stringify([scene.notes, scene.size])) return;
    ({ notes, size } = scene);
    place();
  });
}
