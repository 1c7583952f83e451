// Connect the controls of each player on the page (see player.py).
// Every player carries a copy of this script, so skip those that an earlier copy has connected.
document.querySelectorAll(".pbn-player").forEach((card) => {
  if (card.isRunning) return;
  card.isRunning = true;
  const seeds = card.querySelector("select");
  const [slider, counter, stage] = ["input", "output", ".pbn-stage"].map((s) => card.querySelector(s));
  const pictures = card.querySelectorAll("template");
  const sentences = card.querySelectorAll(".pbn-sentence");
  const button = (name) => card.querySelector(`button[name=${name}]`);
  const last = Number(slider.max);
  let now = 0;
  let timer = null;

  function show(index) {
    now = Math.max(0, Math.min(last, index));
    // The frames of each seed's run follow those of the seed before.
    const frame = (seeds?.selectedIndex ?? 0) * (last + 1) + now;
    stage.replaceChildren(pictures[frame].content.cloneNode(true));
    sentences.forEach((p, i) => p.classList.toggle("pbn-now", i === frame));
    slider.value = now;
    counter.textContent = `${now + 1} of ${last + 1}`;
    // aria-disabled, unlike disabled, leaves the keyboard focus where it is.
    for (const name of ["first", "back"]) button(name).setAttribute("aria-disabled", now === 0);
    for (const name of ["next", "last"]) button(name).setAttribute("aria-disabled", now === last);
    if (now === last) pause();
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button("play").textContent = "Play";
  }

  const moves = { first: () => 0, back: () => now - 1, next: () => now + 1, last: () => last };
  for (const [name, target] of Object.entries(moves)) {
    button(name).onclick = () => { pause(); show(target()); };
  }
  slider.oninput = () => { pause(); show(Number(slider.value)); };
  button("play").onclick = () => {
    if (timer) return pause();
    timer = setInterval(() => show(now + 1), 900);
    button("play").textContent = "Pause";
    show(now === last ? 0 : now + 1);
  };
  if (seeds) seeds.onchange = () => { pause(); show(0); };
  show(0);
});
