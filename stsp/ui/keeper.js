// Each tab has its own token, and stores it as it unloads, so that a reload finds that tab's plan.

function attempt(action) {
  try {
    return action();
  } catch {
    // The browser forbids storage, or has no such cookie.
    return null;
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const names = Object.keys(data.tokens);
  const cookie = (name) => attempt(() => document.cookie.match(`(?:^|; )${name}=(\\w+)`)[1]);
  const read = (name) => attempt(() => sessionStorage.getItem(name) || localStorage.getItem(name)) || cookie(name);
  parentElement.stspStored ??= Object.fromEntries(names.map((name) => [name, read(name)]));
  if (!data.isHeard && names.some((name) => parentElement.stspStored[name])) {
    if (!parentElement.stspTold) setStateValue("stored", parentElement.stspStored);
    parentElement.stspTold = true;
    return undefined;
  }
  const keep = () => {
    const secure = location.protocol === "https:" ? "; Secure" : "";
    for (const [name, token] of Object.entries(data.tokens).filter(([, own]) => own)) {
      document.cookie = `${name}=${token}; Path=/; Max-Age=7776000; SameSite=Strict${secure}`;
      attempt(() => [sessionStorage, localStorage].forEach((storage) => storage.setItem(name, token)));
    }
  };
  const events = ["beforeunload", "pagehide", "focus"];
  events.forEach((name) => window.addEventListener(name, keep));
  keep();
  return () => events.forEach((name) => window.removeEventListener(name, keep));
}
