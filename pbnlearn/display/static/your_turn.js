// YourTurn: the reader chooses each of MOMP's networks, and sees the outcome beside that of MOMP's own choice.
const pickFrom = heatMap(left, "The residual: pick one entry in each column", (i, j) => {
  picked[j] = i;
  update();
});
make(right, "p", { className: "pbn-title", textContent: "Your choice against MOMP's" });
const table = make(right, "table", { className: "dataframe" });
const controls = make(right, "div", { className: "pbn-controls" });
controls.after(sentence);
const keep = make(controls, "button", { name: "next", textContent: "Keep my network" });
const reset = make(controls, "button", { textContent: "Start again" });
const [afterMine, afterBest] = ["After your choice", "After MOMP's choice"].map((title) =>
  heatMap(make(picture, "div"), title));
let networks, weights, picked; // picked[j] is the row that the reader has picked in column j

// The inner product of the residual with a network's transition matrix.
const score = (R, network) => sum(network.map((i, j) => R[i][j]));

// MOMP's Step 2: return the best weights that are nonnegative and sum to 1. Move weight from the lowest-scoring
// network in use to the highest-scoring one, by the amount that most reduces the residual, until their scores are equal.
function refit(all) {
  const x = [...weights, weights.length ? 0 : 1];
  for (let round = 0; round < 20000; round++) {
    const R = residual(all, x);
    const scores = all.map((network) => score(R, network));
    const high = scores.indexOf(Math.max(...scores));
    const inUse = scores.map((s, k) => (x[k] > 0 ? s : Infinity));
    const low = inUse.indexOf(Math.min(...inUse));
    if (scores[high] - scores[low] < 1e-12) break;
    const differing = states.filter((j) => all[high][j] !== all[low][j]).length;
    const amount = Math.min(x[low], (scores[high] - scores[low]) / (2 * differing));
    x[high] += amount;
    x[low] -= amount;
  }
  return x;
}

// Return what adding `network` would give: the refitted weights x, its score, and the new residual R.
function outcome(R, network) {
  const x = refit([...networks, network]);
  return { network, x, score: score(R, network), R: residual([...networks, network], x) };
}

function update() {
  const R = residual(networks, weights);
  // MOMP's choice in column j: the largest residual that P allows, and the top one in a tie.
  const bestRow = (j) => states.filter((i) => P[i][j])
    .reduce((best, i) => (R[i][j] > R[best][j] + 1e-10 ? i : best));
  const isReady = states.every((j) => j in picked);
  const both = isReady ? [outcome(R, picked), outcome(R, states.map(bestRow))] : [];
  pickFrom(R, picked);
  [afterMine, afterBest].forEach((paint, k) => paint(both[k]?.R, both[k]?.network));
  const row = (name, value) => [name, ...(isReady ? both.map((o) => show(value(o))) : "??")];
  fill(table, [
    ["", "you", "MOMP"],
    row("score", (o) => o.score),
    row("weight", (o) => o.x.at(-1)),
    row("residual norm", (o) => norm(o.R)),
  ]);
  keep.setAttribute("aria-disabled", !isReady);
  keep.onclick = () => isReady && start([...networks, picked], both[0].x);
  const used = weights.filter((x) => x > 1e-9).length;
  let words = `Iteration ${networks.length + 1}. The residual norm is ${show(norm(R))}. `;
  if (norm(R) < 1e-7) words = `An exact fit, with ${pluralise(used, "network")}.`;
  else if (!isReady) words += `Columns still to pick: ${states.filter((j) => !(j in picked)).length}.`;
  else if (both[0].score > both[1].score - 1e-9) words += "No network scores more than yours.";
  else if (norm(both[0].R) < norm(both[1].R) - 1e-9) words += "Yours scores less, yet it fits better!";
  else words += "MOMP's network scores more than yours.";
  sentence.textContent = words;
}

function start(chosen, x) {
  [networks, weights, picked] = [chosen, x, []];
  update();
}
reset.onclick = () => start([], []);
start([], []);
