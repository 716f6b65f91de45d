// Markers. They are updated in place, so that a drag or the keyboard's focus survives a redraw.

function pin(kind, label = "", colour = "") {
  const body = element("div", `pin ${kind}`, label);
  if (colour) {
    const [red, green] = [1, 3].map((at) => parseInt(colour.slice(at, at + 2), 16));
    body.style.background = colour;
    body.style.color = red + 2 * green > 420 ? "#17212b" : "#fff";
  }
  return body;
}

function makeMarkers(map, send) {
  const live = new Map(), snaps = L.layerGroup().addTo(map);
  const depth = { shade: -2000, junction: -1000, dot: -500, off: -500, skipped: -500, candidate: 500, depot: 1000 };

  function create(spec) {
    const marker = L.marker(spec.at, {
      icon: L.divIcon({ className: "holder", iconSize: [0, 0] }),
      pane: spec.kind === "shade" ? "shades" : "markerPane",
      draggable: spec.movable,
      keyboard: Boolean(spec.id),
      interactive: Boolean(spec.id || spec.tip),
      // A click on a plain marker is a click on the map there.
      bubblingMouseEvents: !spec.id,
    }).addTo(map);
    const tip = () => element("div", "tip", marker.spec.tip);
    if (spec.tip) marker.bindTooltip(tip, { direction: "top", offset: [0, -14] });
    if (!spec.id) return marker;
    const press = () => send({ type: "press", id: spec.id });
    marker.on("click", press);
    marker.on("keydown", ({ originalEvent }) => {
      if (!["Enter", "Delete", "Backspace"].includes(originalEvent.key)) return;
      L.DomEvent.stop(originalEvent);
      map.getContainer().focus();
      press();
    });
    marker.on("dragstart", () => (marker.isDragged = true));
    marker.on("dragend", () => {
      marker.isDragged = false;
      const { lat, lng } = marker.getLatLng();
      send({ type: "move", id: spec.id, lat, lon: lng });
    });
    return marker;
  }

  function declutter() {
    const ranked = [...live.values()].filter(({ spec }) => spec?.rank).sort((a, b) => a.spec.rank - b.spec.rank);
    const claim = labelSpace();
    for (const marker of ranked) {
      const hidden = !claim(map.project(marker.spec.at), marker.spec.label);
      marker.setZIndexOffset(hidden ? depth.dot : 0).getElement().firstChild.classList.toggle("dot", hidden);
    }
  }

  map.on("zoomend", declutter);
  return function show(specs) {
    const keyOf = (spec) => `${spec.movable}/${spec.id || `${spec.kind}/${spec.at}/${spec.tip}`}`;
    const wanted = new Map(specs.map((spec) => [keyOf(spec), spec]));
    for (const [key, marker] of live) {
      if (!wanted.has(key)) live.delete(key) && marker.remove();
    }
    snaps.clearLayers();
    for (const [key, spec] of wanted) {
      if (!live.has(key)) live.set(key, create(spec));
      const marker = live.get(key), holder = marker.getElement();
      if (spec.snap) {
        L.polyline([spec.at, spec.snap], { weight: 1.5, className: "snap", interactive: false }).addTo(snaps);
      }
      if (marker.isDragged || JSON.stringify(marker.spec) === JSON.stringify(spec)) continue;
      marker.spec = spec;
      marker.setLatLng(spec.at).setZIndexOffset(depth[spec.kind] ?? 0);
      holder.replaceChildren(pin(spec.kind, spec.label, spec.colour));
      if (spec.heading != null) holder.firstChild.style.setProperty("--heading", `${spec.heading}deg`);
      holder.firstChild.classList.toggle("one-way", spec.heading != null);
      holder.setAttribute("aria-label", spec.tip ?? "");
    }
    declutter();
    map.getContainer().classList.toggle("crowded", specs.filter((s) => s.kind === "stop").length > 120);
  };
}
