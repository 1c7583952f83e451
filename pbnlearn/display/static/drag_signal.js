// DragSignal: orthogonal matching pursuit (OMP) in the plane, for a signal y that the reader drags.
const { atoms } = facts;
const AXIS_LIMIT = 3; // each axis runs from minus this to this
const controls = make(left, "div", { className: "pbn-controls" });
let iteration = 1;
const buttons = [1, 2].map((k) => make(controls, "button", {
  textContent: `Iteration ${k}`,
  onclick: () => { iteration = k; draw.redraw(); },
}));
const draw = plane({
  low: -AXIS_LIMIT, high: AXIS_LIMIT, step: 0.05, start: [2.2, 1], letter: "y", name: "The signal y",
  axes: ["First entry of y", "Second entry of y"],
  description: "The atoms, the signal, its fit and the residual, as arrows in the plane",
}, update);
make(right, "p", {
  className: "pbn-key",
  textContent: "Drag y. The thin arrows are the atoms, the thick ones add up to the fit, and the dashed line is "
    + "the residual after iteration 1. Each small circle is a projection: its distance from the origin is that atom's score.",
});

// Return the steps of OMP, which in the plane needs two at most. A tie goes to the first atom.
// Each step has the residual before and after it. Two atoms fit y exactly, with weights from Cramer's rule.
function ompSteps(y) {
  const steps = [];
  let [support, r] = [[], y];
  while (steps.length < 2) {
    const scores = atoms.map((atom) => Math.abs(dot(atom, r)));
    const best = Math.max(...scores);
    if (best <= 1e-12 * norm(y)) break;
    const tied = [...scores.keys()].filter((j) => scores[j] >= best * (1 - 1e-10));
    support = [...support, tied[0]];
    const [p, q] = support.map((j) => atoms[j]);
    const weights = q ? [cross(y, q) / cross(p, q), cross(p, y) / cross(p, q)] : [dot(p, y)];
    const before = r;
    r = q ? ORIGIN : plus(y, p, -weights[0]);
    steps.push({ scores, best, tied, support, weights, before, r });
  }
  return steps;
}

function describe(y, steps) {
  const say = (v) => show(v, 3);
  if (!steps.length) return norm(y) ? "Every atom is at right angles to y, so none can help." : "y is zero, and needs no atom.";
  const choice = ({ tied, best }) => (tied.length > 1
    ? `Atoms ${joinWords(tied)} tie with a score of ${say(best)}, and the first is chosen.`
    : `Atom ${tied[0]} has the highest score, ${say(best)}.`);
  const [first, second] = steps;
  if (iteration === 2 && second) {
    const [[old, added], [was, now]] = [second.support, steps.map((step) => say(step.weights[0]))];
    return `The residual ${pair(first.r)} is scored. ${choice(second)} The refit gives atom ${added} the coefficient `
      + `${say(second.weights[1])}, and ${was === now ? "keeps" : "moves"} that of atom ${old} `
      + `${was === now ? "at" : `from ${was} to`} ${now}. The residual is zero.`;
  }
  const words = `y is ${pair(y)}. ${choice(first)} The projection onto it, with coefficient ${say(first.weights[0])}, leaves `;
  if (norm(first.r) < 1e-9) return `${words}no residual, so there is no second iteration.`;
  return `${words}a residual of norm ${say(norm(first.r))}, at right angles to the atom.`
    + (second ? "" : " No atom can reduce it, so there is no second iteration.");
}

function update(y) {
  const all = ompSteps(y);
  const steps = all.slice(0, iteration);
  const last = steps.at(-1);
  for (const axis of [[1, 0], [0, 1]]) {
    draw.line("faint dotted", plus(ORIGIN, axis, -AXIS_LIMIT), plus(ORIGIN, axis, AXIS_LIMIT));
    for (const v of [-2, 2]) draw.text("faint", plus(ORIGIN, axis, v), show(v), [-14 * axis[1], -16 * axis[0]]);
  }
  for (const atom of atoms) draw.line("faint", plus(ORIGIN, atom, -2 * AXIS_LIMIT), plus(ORIGIN, atom, 2 * AXIS_LIMIT));
  if (last) {
    let fit = ORIGIN;
    last.support.forEach((j, k) => draw.arrow("fit thick", fit, (fit = plus(fit, atoms[j], last.weights[k]))));
    // Project the vector that was scored onto each atom. It is y itself, or the first residual drawn from the origin.
    for (const atom of atoms) {
      const projection = plus(ORIGIN, atom, dot(atom, last.before));
      draw.line("faint dotted", last.before, projection);
      draw.spot("faint hollow", projection, 3);
    }
    if (steps.length === 1) draw.line("residual", fit, y);
    else {
      draw.line("residual", ORIGIN, last.before);
      draw.text("residual", last.before, "r", plus(ORIGIN, unit(last.before), 10));
    }
  }
  atoms.forEach((atom, j) => {
    const side = atom[0] < 0 ? 1 : -1;
    draw.arrow("", ORIGIN, atom);
    draw.text("", atom, `φ${"₀₁₂₃₄₅"[j]}`, plus(ORIGIN, [-atom[1], atom[0]], 15 * side));
  });
  buttons.forEach((button, k) => (button.ariaPressed = iteration === k + 1));
  fill(table, [
    ["atom", "first score", "second score", "coefficient"],
    ...atoms.map((_, j) => [
      `${j}${last?.support.includes(j) ? " ✓" : ""}`,
      ...[0, 1].map((k) => (steps[k] ? show(steps[k].scores[j], 3) : "–")),
      show(last?.weights[last.support.indexOf(j)] ?? 0, 3),
    ]),
  ]);
  sentence.textContent = describe(y, all);
}
left.append(controls);
draw.begin();
