// ToggleGenes: a switch for each gene, and the trajectory from the state that the switches spell.
const { genes, successors, basins } = facts;
const MAX_DRAWN_STEPS = 40;
// The bit of a state that holds gene g. The first gene is the most significant.
const mask = (g) => 1 << (genes.length - 1 - g);
const bits = (state) => state.toString(2).padStart(genes.length, "0");
let start = facts.start;

picture.classList.add("pbn-toggling");
make(left, "p", { className: "pbn-title", textContent: "Switch a gene, and see what follows" });
const grid = make(make(left, "div", { className: "pbn-run" }), "div");
grid.style.gridTemplateRows = `auto repeat(${genes.length}, ${genes.length > 6 ? 26 : 38}px) 22px`;
make(grid, "small", { textContent: "time 0", ariaHidden: true });
const switches = genes.map((gene, g) => {
  const button = make(grid, "button", { role: "switch", textContent: gene, ariaLabel: gene });
  make(button, "b", { ariaHidden: true });
  button.onclick = () => update(start ^ mask(g));
  return button;
});
const laterStates = make(grid, "div", { role: "img", style: "display: contents" });
const controls = make(right, "div", { className: "pbn-controls" });
for (const [textContent, choose] of [
  ["One step on", () => successors[start]],
  ["Random state", () => Math.floor(Math.random() * successors.length)],
  ["Start again", () => facts.start],
]) make(controls, "button", { textContent, onclick: () => update(choose()) });

// Return the states up to and including the first repeat, and the time at which the attractor is entered.
function trajectory(state) {
  const seen = new Set();
  for (; !seen.has(state); state = successors[state]) seen.add(state);
  const path = [...seen, state];
  return { path, entry: path.indexOf(state) };
}

function paint(path, entry) {
  const shown = path.slice(0, MAX_DRAWN_STEPS + 1);
  grid.style.gridTemplateColumns = `max-content repeat(${shown.length - 1}, minmax(8px, 38px))`;
  laterStates.ariaLabel = `The trajectory: ${shown.map(bits).join(", ")}`;
  laterStates.replaceChildren();
  const place = (tag, time, row, properties) => make(laterStates, tag, {
    style: `grid-area: ${row} / ${time + 1}; animation-delay: ${(time * 600) / Math.max(shown.length, 6)}ms`,
    ...properties,
  });
  shown.forEach((state, time) => {
    if (!time) return;
    place("small", time, 1, { textContent: time, className: shown.length > 10 && time % 5 ? "pbn-minor" : "" });
    genes.forEach((_, g) => place("span", time, g + 2, state & mask(g) ? { className: "pbn-on", textContent: 1 } : { textContent: 0 }));
  });
  if (entry >= shown.length) return;
  const bar = place("small", entry, genes.length + 2, { className: "pbn-attractor", textContent: "attractor" });
  bar.style.gridColumnEnd = shown.length + 1;
}

function describe(path, entry, before) {
  const length = path.length - 1 - entry;
  const on = genes.filter((_, g) => path[entry] & mask(g));
  const cycle = length > 4 ? "" : `: ${path.slice(entry).map(bits).join(" → ")}`;
  const end = length > 1 ? `a cycle of ${pluralise(length, "state")}${cycle}`
    : `the fixed point ${bits(path[entry])}, with ${on.length ? joinWords(on) : "no gene"} on`;
  const basinSize = basins.filter((basin) => basin === basins[start]).length;
  let words = entry ? `From ${bits(start)} the network takes ${pluralise(entry, "step")} to reach ${end}. `
    : `The network is already ${length > 1 ? "on" : "at"} ${end}. `;
  words += basinSize === basins.length ? `All ${pluralise(basinSize, "state")} end up there.`
    : `Of the ${pluralise(basins.length, "state")}, ${basinSize.toLocaleString("en")} end${basinSize > 1 ? "" : "s"} up there.`;
  if (before !== start) words += basins[before] === basins[start] ? " It is the same attractor as before." : " It is a different attractor!";
  return words + (path.length > MAX_DRAWN_STEPS + 1 ? ` The first ${MAX_DRAWN_STEPS} steps are drawn.` : "");
}

function update(state) {
  const before = start;
  start = state;
  switches.forEach((button, g) => {
    button.ariaChecked = Boolean(start & mask(g));
    button.lastChild.textContent = start & mask(g) ? "on" : "off";
  });
  const { path, entry } = trajectory(start);
  paint(path, entry);
  sentence.textContent = describe(path, entry, before);
}
update(start);
