// The street graph, on one canvas.

function decodeStreets({ steps, moves, sizes, kinds, costs }) {
  let lat = 0, lon = 0, at = 0;
  return sizes.map((size, index) => {
    const points = [];
    for (let n = 0; n < size; n++) {
      lat += moves[at++];
      lon += moves[at++];
      points.push([lat / steps, lon / steps]);
    }
    // Projected once, at zoom 0: a redraw then only scales and shifts.
    const plane = points.map((point) => L.CRS.EPSG3857.latLngToPoint(L.latLng(point), 0));
    // Rank -1 is for access only, and 1 is a main road.
    const rank = kinds[index] & 4 ? -1 : kinds[index] & 1, oneWay = kinds[index] & 2;
    return { points, plane, box: L.bounds(plane), rank, oneWay, cost: costs[index] };
  });
}

// The point and direction at a share of the way along a path of pixels.
function along(path, share) {
  const lengths = path.slice(1).map((point, n) => point.distanceTo(path[n]));
  const total = lengths.reduce((sum, length) => sum + length, 0);
  let left = total * share, n = 0;
  while (n < lengths.length - 1 && left > lengths[n]) left -= lengths[n++];
  const step = path[n + 1].subtract(path[n]);
  const point = path[n].add(step.multiplyBy(left / (lengths[n] || 1)));
  return { point, angle: Math.atan2(step.y, step.x), total };
}

const StreetLayer = L.Canvas.extend({
  initialize(streets, isDiagram) {
    L.Canvas.prototype.initialize.call(this, { padding: 0.4, pane: "streets" });
    Object.assign(this, { streets, isDiagram, size: 1 });
    this.on("update", this.paint);
  },

  getEvents() {
    return { ...L.Canvas.prototype.getEvents.call(this), scene: this.rescale };
  },

  rescale({ scene }) {
    if (this.size === scene.size) return;
    this.size = scene.size;
    this.paint();
  },

  // Leaflet would clear the canvas to redraw paths of its own, of which there are none.
  _updatePaths() {},

  paint() {
    const map = this._map, pen = this._ctx, zoom = map.getZoom(), scale = 2 ** zoom;
    const origin = map.getPixelOrigin(), style = getComputedStyle(document.body);
    const corners = [this._bounds.min, this._bounds.max];
    const view = L.bounds(corners.map((corner) => corner.add(origin).divideBy(scale)));
    const visible = this.streets.filter((street) => view.intersects(street.box));
    const pixels = (street) => street.plane.map((p) => p.multiplyBy(scale).subtract(origin));
    const width = this.isDiagram ? 1.8 : Math.min(5, Math.max(0.6, 1.5 ** (zoom - 14)));
    pen.clearRect(corners[0].x, corners[0].y, this._bounds.getSize().x, this._bounds.getSize().y);
    pen.lineCap = pen.lineJoin = "round";
    for (const rank of [-1, 0, 1]) {
      pen.beginPath();
      for (const street of visible) {
        if (street.rank !== rank) continue;
        street.plane.forEach((p, n) => {
          pen[n ? "lineTo" : "moveTo"](p.x * scale - origin.x, p.y * scale - origin.y);
        });
      }
      pen.strokeStyle = style.getPropertyValue(rank > 0 || this.isDiagram ? "--main-road" : "--road");
      pen.lineWidth = width * (1 + rank / 2) * this.size;
      pen.stroke();
    }
    if (!this.isDiagram && zoom < 15.5) return;
    pen.strokeStyle = style.getPropertyValue("--faint");
    pen.lineWidth = 1.3 * this.size;
    for (const street of visible) if (street.oneWay) this.chevron(along(pixels(street), 0.5));
  },

  chevron({ point, angle, total }) {
    if (total < 36) return;
    const pen = this._ctx, size = (this.isDiagram ? 6 : 3) * this.size;
    pen.save();
    pen.translate(point.x, point.y);
    pen.rotate(angle);
    pen.beginPath();
    pen.moveTo(-size, -size);
    pen.lineTo(size / 2, 0);
    pen.lineTo(-size, size);
    pen.stroke();
    pen.restore();
  },
});
