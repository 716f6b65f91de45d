// Turn bans and barriers. Zoomed in, all are shown; further out, only those near the pointer.

function makeSigns(map, signs) {
  const CLOSE_ZOOM = 16.8, NEAR_PIXELS = 45, MOST = 300;
  const shown = new Map(), banned = L.layerGroup().addTo(map);
  let pointer = null;

  function create(sign) {
    const icon = L.divIcon({ html: pin(sign.kind), className: "road-sign", iconSize: [0, 0] });
    const options = { icon, keyboard: false, bubblingMouseEvents: true, zIndexOffset: -1500 };
    const marker = L.marker(sign.at, options).addTo(map);
    marker.bindTooltip(() => element("div", "tip", sign.tip), { direction: "top", offset: [0, -9] });
    marker.on("mouseover", () => {
      const style = { color: "#c62828", weight: 4, dashArray: "2 7", interactive: false };
      for (const path of sign.paths) L.polyline(path, style).addTo(banned);
    });
    return marker.on("mouseout remove", () => banned.clearLayers());
  }

  function update() {
    let area = null;
    if (map.getZoom() >= CLOSE_ZOOM) area = map.getBounds();
    else if (pointer && map.getZoom() > 13.5) {
      const corners = [-NEAR_PIXELS, NEAR_PIXELS].map((step) => pointer.add([step, step]));
      area = L.latLngBounds(corners.map((corner) => map.containerPointToLatLng(corner)));
    }
    const wanted = new Set(area ? signs.filter((sign) => area.contains(sign.at)).slice(0, MOST) : []);
    for (const [sign, marker] of shown) if (!wanted.has(sign)) shown.delete(sign) && marker.remove();
    for (const sign of wanted) if (!shown.has(sign)) shown.set(sign, create(sign));
  }

  if (!signs.length) return;
  map.on("moveend", update);
  map.on("mousemove", ({ containerPoint, originalEvent }) => {
    // A sign that came or went under a pressed button would swallow the click.
    if (originalEvent.buttons) return;
    pointer = containerPoint;
    update();
  });
}
