// Playing a tour: streets thicken as they are driven again.

function makePlayback(parent, onChange) {
  const bar = element("div", "player"), button = element("button", "", "▶");
  const slider = Object.assign(element("input", ""), { type: "range", min: 0 });
  button.setAttribute("aria-label", "Play the tour");
  slider.setAttribute("aria-label", "Position along the tour");
  bar.append(button, slider);
  parent.append(bar);
  let tour = null, timer = null;

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "▶";
  }

  button.onclick = () => {
    if (timer) return pause();
    const steps = tour.steps.length, pace = Math.min(700, Math.max(60, 12000 / steps));
    const stride = Math.max(1, Math.round((steps * pace) / 12000));
    if (Number(slider.value) === steps) slider.value = 0;
    button.textContent = "❚❚";
    onChange();
    timer = setInterval(() => {
      slider.value = Number(slider.value) + stride;
      if (Number(slider.value) === steps) pause();
      onChange();
    }, pace);
  };
  slider.oninput = () => {
    pause();
    onChange();
  };

  return {
    load(playback) {
      bar.hidden = !playback;
      if (JSON.stringify(playback) === JSON.stringify(tour)) return;
      pause();
      tour = playback;
      slider.value = slider.max = tour ? tour.steps.length : 0;
    },

    // The lines driven so far and the vehicle's place, or null once the tour is complete.
    frame() {
      if (!tour || Number(slider.value) === tour.steps.length) return null;
      const driven = tour.steps.slice(0, Number(slider.value)), counts = new Map();
      for (const step of driven) counts.set(Math.abs(step), (counts.get(Math.abs(step)) ?? 0) + 1);
      const lines = [...counts].map(([piece, count]) => {
        const [colour, width] = tour.styles[Math.min(count, 3) - 1];
        return { points: tour.pieces[piece - 1], colour, width, count, label: count > 1 ? `×${count}` : "" };
      });
      const next = tour.steps[driven.length];
      return { lines, vehicle: tour.pieces[Math.abs(next) - 1].at(next > 0 ? 0 : -1) };
    },
  };
}
