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

function card(spec, send) {
  const body = element("div", "card"), facts = element("dl", ""), buttons = element("div", "actions");
  for (const [heading, text] of spec.card) facts.append(element("dt", "", heading), element("dd", "", text));
  for (const [type, label] of spec.actions) {
    buttons.append(Object.assign(element("button", "", label), { onclick: () => send({ type, id: spec.id }) }));
  }
  body.append(element("div", "tip", spec.tip), facts, buttons);
  return body;
}

// As labelSpace, for the narrower tags, which must also keep off every pin.
function tagSpace() {
  const taken = [], box = (centre, x, y) => L.bounds(centre.subtract([x, y]), centre.add([x, y]));
  const claim = (centre, text) => {
    const own = box(centre, 3 + 3.2 * text.length, 8);
    return !taken.some((other) => other.overlaps(own)) && taken.push(own) > 0;
  };
  return Object.assign(claim, { reserve: (centre) => taken.push(box(centre, 11, 11)) });
}

function makeMarkers(map, send, onSelect) {
  const live = new Map(), snaps = L.layerGroup().addTo(map);
  const depth = { shade: -2000, junction: -1000, aside: -800, dot: -500, off: -500, skipped: -500, candidate: 500, late: 1500, conflict: 2000, depot: 1000 };
  const popup = L.popup({ offset: [0, -6], minWidth: 170, maxWidth: 260, closeOnClick: false, autoPanPaddingTopLeft: [50, 50] });
  let selected = null;

  function select(marker) {
    selected?.getElement()?.classList.remove("selected");
    selected = marker ?? null;
    if (!marker) return popup.close();
    marker.closeTooltip();
    marker.getElement().classList.add("selected");
    const act = (event) => {
      popup.close();
      send(event);
    };
    popup.setLatLng(marker.spec.at).setContent(card(marker.spec, act)).openOn(map);
  }

  popup.on("remove", () => {
    select(null);
    onSelect(null);
  });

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
    const open = () => {
      if (!marker.spec.actions?.length) return spec.movable || press();
      select(marker);
      onSelect(spec.id);
    };
    marker.on("click", open).on("tooltipopen", () => marker === selected && marker.closeTooltip());
    marker.on("keydown", ({ originalEvent }) => {
      if (!["Enter", "Delete", "Backspace"].includes(originalEvent.key)) return;
      L.DomEvent.stop(originalEvent);
      if (originalEvent.key === "Enter") {
        open();
        return popup.getElement()?.querySelector("button")?.focus();
      }
      map.getContainer().focus();
      press();
    });
    marker.on("dragstart", () => {
      marker.isDragged = true;
      popup.close();
    });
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
    const pins = [...live.values()].filter(({ spec }) => spec && !["dot", "aside"].includes(spec.kind)), claimTag = tagSpace();
    if (!pins.some(({ spec }) => spec.tag)) return;
    const crowded = map.getContainer().matches(".crowded:not(.close)"), view = map.getBounds().pad(0.2);
    const seen = pins.filter(({ spec }) => !crowded && view.contains(spec.at));
    for (const { spec } of seen) claimTag.reserve(map.project(spec.at));
    for (const marker of pins.filter(({ spec }) => spec.tag)) {
      const { at, tag } = marker.spec, tagged = marker.getElement().querySelector(".tag");
      const fits = (side) => claimTag(map.project(at).add([side * (16 + 3.2 * tag.length), 0]), tag);
      const side = seen.includes(marker) && [1, -1].find(fits);
      tagged.hidden = !side;
      tagged.classList.toggle("left", side < 0);
    }
  }

  map.on("moveend", declutter);
  show.select = (id) => select([...live.values()].find(({ spec }) => id && spec.id === id));
  show.hasCard = () => popup.isOpen();
  return show;

  function show(specs) {
    const keyOf = (spec) => `${spec.movable}/${spec.id || `${spec.kind}/${spec.at}/${spec.tip}`}`;
    const wanted = new Map(specs.map((spec) => [keyOf(spec), spec]));
    for (const [key, marker] of live) {
      if (wanted.has(key)) continue;
      if (marker === selected) popup.close();
      live.delete(key) && marker.remove();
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
      if (spec.tag) holder.append(element("div", `tag ${spec.kind}`, spec.tag));
      if (marker === selected && !popup.getElement().matches(":hover, :focus-within")) select(marker);
      if (spec.heading != null) holder.firstChild.style.setProperty("--heading", `${spec.heading}deg`);
      holder.firstChild.classList.toggle("one-way", spec.heading != null);
      holder.setAttribute("aria-label", spec.tip ?? "");
    }
    const room = map.getSize().x * map.getSize().y, stops = specs.filter((s) => ["stop", "late"].includes(s.kind));
    map.getContainer().classList.toggle("crowded", stops.length > Math.max(30, room / 3800));
    declutter();
  }
}
