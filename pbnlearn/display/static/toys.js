// Helpers and page elements that all the toys use. Each toy's own script follows this one.
// `facts` is the data that toys.py wrote into the card.
const card = document.currentScript.previousElementSibling;
const facts = JSON.parse(card.dataset.facts);
const sum = (values) => values.reduce((a, b) => a + b, 0);
// The Euclidean norm of a vector, or the Frobenius norm of a matrix.
const norm = (matrix) => Math.sqrt(sum(matrix.flat().map((v) => v * v)));
// A number as text: rounded, with no trailing zeros and with a true minus sign.
const show = (v, places = 4) => String(Number(v.toFixed(places)) + 0).replace("-", "−");
const pluralise = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const joinWords = (words) => new Intl.ListFormat("en-GB").format(words.map(String));

// Create an element, add it to the end of `parent`, and return it.
function make(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Replace a table's contents. The first row and the first column are headings.
function fill(table, rows) {
  table.replaceChildren();
  rows.forEach((cells, i) => {
    const row = make(table, "tr");
    cells.forEach((textContent, j) => make(row, (i && j) || !textContent ? "td" : "th", { textContent }));
  });
}

card.dataset.lmSuppressShortcuts = true; // or JupyterLab takes the arrow keys for itself
card.replaceChildren();
const picture = make(card, "div", { className: "pbn-picture" });
const [left, right] = [make(picture, "div"), make(picture, "div")];
const sentence = make(card, "p", { className: "pbn-sentence", ariaLive: "polite" });
