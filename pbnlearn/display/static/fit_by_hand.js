// FitByHand: a slider for the weight of each network, and a heat map of the residual.
const paint = heatMap(left, "The residual");
make(right, "p", { className: "pbn-title", textContent: "Weights" });
const sliders = facts.networks.map((network) => {
  const label = make(right, "label", { className: "pbn-controls" });
  make(label, "code", { textContent: `[${network.join(", ")}]` });
  const slider = make(label, "input", { type: "range", min: 0, max: 1, step: 0.05, value: 0 });
  slider.ariaLabel = `Weight of the network [${network.join(", ")}]`;
  make(label, "output", { ariaHidden: true });
  slider.oninput = slider.onfocus = () => update(network);
  return slider;
});

// Redraw the residual, and outline the network whose slider was last used.
function update(outlined) {
  const weights = sliders.map((slider) => Number(slider.value));
  sliders.forEach((slider) => (slider.nextSibling.textContent = Number(slider.value).toFixed(2)));
  const R = residual(facts.networks, weights);
  const used = weights.filter(Boolean).length;
  paint(R, outlined);
  sentence.textContent = norm(R) < 1e-9
    ? `An exact fit, with ${pluralise(used, "network")}.`
    : `The weights sum to ${show(sum(weights))} and the residual norm is ${show(norm(R))}.`;
}
update();
