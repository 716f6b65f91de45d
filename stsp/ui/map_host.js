// Hosts the Folium page in a frame. Events are numbered and sent again until Python acknowledges
// them, and the map shows their effect at once.

const shared = (window.stspMaps ??= { pages: new Map(), views: new Map(), tiles: true });
const MOST_PAGES = 4;

function isDark(node) {
  const [red, green, blue] = getComputedStyle(node).color.match(/\d+/g).map(Number);
  return red + green + blue > 380;
}

function withPending(scene, events, tools) {
  let markers = scene.markers;
  const moved = (id, at) => markers.map((m) => (m.id === id ? { ...m, at, snap: null } : m));
  for (const { type, id, tool, lat, lon } of events) {
    if (type === "move") markers = moved(id, [lat, lon]);
    else if (type === "press") markers = markers.filter((m) => m.id !== id || !m.movable || id === "depot");
    else if (type === "switch") markers = markers.map((m) => (m.id === id ? { ...m, kind: `${m.kind} pending` } : m));
    else if (tool === "depot") markers = moved("depot", [lat, lon]);
    else if (type === "place") markers = [...markers, { at: [lat, lon], kind: `${tool} pending`, tip: "" }];
  }
  // The route on show answers the plan as it was before these events.
  const stale = events.some((event) => event.type !== "area") && tools.length;
  return stale ? { ...scene, markers, lines: [], playback: null } : { ...scene, markers };
}

function createHost(parent) {
  const frame = Object.assign(document.createElement("iframe"), { title: "Map" });
  parent.appendChild(frame);
  const host = { client: Math.random().toString(36).slice(2), sent: 0, pending: [], api: null };

  function send(event) {
    host.pending.push({ ...event, number: ++host.sent });
    host.setStateValue("events", { client: host.client, list: [...host.pending] });
    draw();
  }

  function draw() {
    const { api, data } = host;
    if (!api || !frame.isConnected) return;
    api.setDark(isDark(frame));
    api.show(withPending(data.scene, host.pending, data.tools), data.tools);
    // A hidden map has no size to fit into; the observer below comes back when it has.
    const routed = data.scene.lines.length > 0, isFirstRoute = routed && !host.routed && !host.touched;
    if ((host.view === data.view && !isFirstRoute) || !frame.clientWidth) return;
    // A route may stray beyond its stops, so an untouched map is fitted again when the first one comes.
    host.touched &&= host.view === data.view;
    Object.assign(host, { view: data.view, routed });
    const known = shared.views.get(data.view);
    known ? api.map.invalidateSize().setView(...known, { animate: false }) : api.fit();
  }

  frame.onload = () => {
    const api = (host.api = frame.contentWindow.stsp);
    if (!api) return;
    host.view = null;
    api.onEvent = send;
    api.onSelect = (id) => window.dispatchEvent(new CustomEvent("stsp-select", { detail: { id, from: host } }));
    api.onTiles = (on) => (shared.tiles = on);
    api.map.on("moveend", () => {
      const chosen = host.view && frame.clientWidth && host.touched;
      if (chosen) shared.views.set(host.view, [api.map.getCenter(), api.map.getZoom()]);
    });
    for (const name of ["pointerdown", "wheel", "keydown"]) {
      frame.contentDocument.addEventListener(name, () => (host.touched = true), true);
    }
    draw();
    api.setTiles(shared.tiles);
  };
  const follow = ({ detail }) => detail.from !== host && host.api?.select(detail.id);
  window.addEventListener("stsp-select", follow);
  new ResizeObserver(draw).observe(frame);
  // A change of theme does not run the page again.
  const themeCheck = setInterval(() => {
    if (frame.isConnected) return host.api?.setDark(isDark(frame));
    clearInterval(themeCheck);
    window.removeEventListener("stsp-select", follow);
  }, 400);

  host.update = (data, setStateValue) => {
    Object.assign(host, { data, setStateValue });
    frame.style.height = data.height;
    if (data.seen.client === host.client) {
      host.pending = host.pending.filter((event) => event.number > data.seen.number);
    }
    if (data.page) shared.pages.set(data.pageId, data.page);
    if (shared.pages.size > MOST_PAGES) shared.pages.delete(shared.pages.keys().next().value);
    if (host.pageId === data.pageId) return draw();
    host.api = null;
    if (shared.pages.has(data.pageId)) {
      host.pageId = data.pageId;
      frame.srcdoc = shared.pages.get(data.pageId);
    } else {
      host.pageId = null;
      setStateValue("missing", `${host.client}/${++host.sent}`);
    }
  };
  return host;
}

export default function ({ parentElement, data, setStateValue }) {
  (parentElement.stspHost ??= createHost(parentElement)).update(data, setStateValue);
}
