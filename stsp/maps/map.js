// Puts the layers and controls together, and offers `window.stsp` to a hosting page.

function addControl(map, position, content) {
  L.DomEvent.disableClickPropagation(content);
  L.DomEvent.on(content, "keydown", L.DomEvent.stopPropagation);
  Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
  return content;
}

function legendEntry({ text, colour, width, kind }) {
  const entry = element("span", "key"), swatch = width ? element("i", "") : pin(kind, "", colour);
  if (width) swatch.style.borderTop = `${width}px solid ${colour}`;
  swatch.dataset.colour = colour;
  entry.append(swatch, text);
  return entry;
}

function startMap(map, setup) {
  const streets = decodeStreets(setup.streets), container = map.getContainer();
  const api = { map, onEvent() {}, onTiles() {}, onSelect() {} };
  let scene = { lines: [], markers: [], legend: [] }, tools = [], tool = null, drawnLines = "", pressed = false;
  for (const [name, depth] of Object.entries({ shades: 330, streets: 350, signs: 450 })) {
    map.createPane(name).style.zIndex = depth;
  }
  container.setAttribute("aria-label", "Map. Arrow keys pan; Enter clicks at the centre.");
  map.attributionControl.setPrefix(false);
  if (!setup.isDiagram) {
    const link = '<a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a>';
    map.attributionControl.addAttribution(`© ${link} contributors`);
    L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
  }
  const streetLayer = new StreetLayer(streets, setup.isDiagram).addTo(map);
  const showLines = makeLines(map), showMarkers = makeMarkers(map, (event) => api.onEvent(event), (id) => api.onSelect(id));
  makeSigns(map, setup.signs);
  makeNotes(map, streets);
  const toolbar = addControl(map, "topright", element("div", "panel tools"));
  // These lie in a strip under the map, where they can hide nothing.
  const strip = document.body.appendChild(element("div", "strip"));
  const caption = strip.appendChild(element("div", "caption")), legend = strip.appendChild(element("div", "legend"));
  const playback = makePlayback(strip, draw);
  new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(container);
  api.select = showMarkers.select;
  const buttons = addControl(map, "topleft", element("div", "panel buttons"));
  // OSM's tile servers require a Referer, which a proxy's own policy might withhold.
  const tiles = setup.tiles && L.tileLayer(setup.tiles, { maxNativeZoom: 19, maxZoom: 20, referrerPolicy: "strict-origin" });
  container.append(element("div", "crosshair", "+"));

  function addButton(parent, text, title, action) {
    const button = Object.assign(element("button", "", text), { title, onclick: action });
    button.setAttribute("aria-label", title);
    return parent.appendChild(button);
  }

  function draw() {
    if (pressed) return;
    const frame = playback.frame(), lines = frame ? frame.lines : scene.lines;
    const vehicle = frame ? [{ at: frame.vehicle, kind: "vehicle", id: "vehicle" }] : [];
    const obstacles = scene.markers.filter((m) => m.kind !== "shade").map((m) => m.at);
    const signature = JSON.stringify([lines, obstacles]);
    if (signature !== drawnLines) showLines(lines, obstacles);
    drawnLines = signature;
    showMarkers([...scene.markers, ...vehicle]);
  }

  function chooseTool(chosen) {
    tool = chosen;
    container.classList.toggle("placing", Boolean(tool));
    [...toolbar.children].forEach((button, n) => button.setAttribute("aria-pressed", tools[n] === tool));
  }

  function place({ lat, lng }) {
    if (showMarkers.hasCard()) return showMarkers.select(null);
    if (!tool) return;
    api.onEvent({ type: "place", tool: tool.id, lat, lon: lng });
    chooseTool(tools[0]);
  }

  api.fit = () => {
    const shown = [...scene.markers.filter((m) => m.kind !== "aside").map((m) => m.at), ...scene.lines.flatMap((line) => line.points)];
    const whole = setup.isDiagram || scene.markers.length < 3;
    const points = whole ? [...shown, ...streets.flatMap((street) => street.points)] : shown;
    const side = Math.min(48, Math.max(20, 0.055 * container.clientWidth)) * (scene.size ?? 1);
    const column = container.clientWidth > 520 ? 22 : 0, top = toolbar.hidden && column ? side : Math.max(side, 58);
    const padding = { paddingTopLeft: [side + column, top], paddingBottomRight: [side, Math.max(side, 30)] };
    map.invalidateSize().fitBounds(points, { ...padding, animate: false, maxZoom: 18 });
  };
  api.setDark = (dark) => {
    if (document.body.classList.contains("dark") === dark) return;
    document.body.classList.toggle("dark", dark);
    streetLayer.paint();
  };
  api.setTiles = (on) => {
    if (!tiles) return;
    on ? tiles.addTo(map) : tiles.remove();
    tileButton.setAttribute("aria-pressed", on);
  };
  api.show = (newScene, newTools = []) => {
    scene = newScene;
    map.fire("scene", { scene: { size: 1, notes: [], ...scene } });
    if (JSON.stringify(newTools) !== JSON.stringify(tools)) {
      tools = newTools;
      toolbar.replaceChildren();
      for (const one of tools) addButton(toolbar, one.label, one.label, () => useTool(one)).className = one.id;
      chooseTool(tools[0] ?? null);
    }
    toolbar.hidden = tools.length < 2;
    caption.textContent = scene.caption;
    caption.hidden = !scene.caption;
    legend.replaceChildren(...scene.legend.map(legendEntry));
    if (setup.streets.costs.length) legend.append(element("span", "aside", "Grey numbers are costs"));
    legend.hidden = !scene.legend.length;
    playback.load(scene.playback);
    strip.hidden = [...strip.children].every((part) => part.hidden);
    draw();
  };

  function useTool(one) {
    if (one.id !== "area") return chooseTool(one);
    const box = map.getBounds();
    api.onEvent({ type: "area", box: [box.getWest(), box.getSouth(), box.getEast(), box.getNorth()] });
  }

  addButton(buttons, "", "Show the whole plan", api.fit).className = "fit";
  const tileButton = tiles && addButton(buttons, "", "Background map on or off", () => {
    api.setTiles(!map.hasLayer(tiles));
    api.onTiles(map.hasLayer(tiles));
  });
  // A browser drops a click whose target is replaced while the button is down.
  container.addEventListener("pointerdown", ({ target }) => (pressed = Boolean(target.closest(".line, .holder"))), true);
  for (const name of ["pointerup", "pointercancel"]) {
    document.addEventListener(name, () => pressed && setTimeout(() => {
      pressed = false;
      draw();
    }), true);
  }
  map.on("click", ({ latlng }) => place(latlng));
  // Leaflet focuses the map on a click, which a browser may take for the keyboard's doing.
  container.addEventListener("pointerdown", () => container.classList.add("pointed"), true);
  document.addEventListener("keyup", () => container.classList.remove("pointed"), true);
  container.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === container) place(map.getCenter());
  });
  map.on("zoomend", () => container.classList.toggle("close", map.getZoom() > 14.5));

  window.stsp = api;
  if (setup.scene) {
    api.show(setup.scene);
    api.fit();
    // A page opened from a file sends no Referer, which OSM's tile servers ask for.
    api.setTiles(location.protocol !== "file:");
  }
}
