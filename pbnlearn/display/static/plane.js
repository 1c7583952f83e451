// A plane with a point to drag, for DragSignal and DragRefit. Points and vectors are pairs of numbers.
const plus = (p, q, times = 1) => p.map((v, i) => v + times * q[i]);
const minus = (p, q) => plus(p, q, -1);
const dot = (p, q) => sum(p.map((v, i) => v * q[i]));
const cross = (p, q) => p[0] * q[1] - p[1] * q[0];
const unit = (p) => p.map((v) => v / norm(p));
const pair = (p) => `(${p.map((v) => show(v, 3)).join(", ")})`;
const ORIGIN = [0, 0];

picture.classList.add("pbn-dragging");
left.after(sentence);
const table = make(right, "table", { className: "dataframe" });

// The square from `low` to `high`, with a point that moves by pointer, arrow keys or sliders.
// Returns functions that draw on it. After each move it is cleared, and `onMove` is given the point to redraw it.
function plane({ low, high, step, start, letter, name, axes, description }, onMove) {
  const SIZE = 320;
  const pixel = (high - low) / SIZE; // the width of one pixel, in the plane's units
  const frame = make(left, "div", { className: "pbn-plane" });
  frame.innerHTML = `<svg viewBox="0 0 ${SIZE} ${SIZE}" role="img"></svg>`;
  const svg = Object.assign(frame.firstChild, { ariaLabel: description });
  const handle = make(frame, "button", { textContent: letter });
  const sliders = axes.map((axis) => {
    const label = make(right, "label", { className: "pbn-controls", textContent: axis });
    const slider = make(label, "input", { type: "range", min: low, max: high, step, ariaLabel: axis });
    make(label, "output", { ariaHidden: true });
    slider.oninput = () => move(current());
    return slider;
  });
  const current = () => sliders.map((slider) => Number(slider.value));
  const onScreen = ([x, y]) => [(x - low) / pixel, (high - y) / pixel];

  function move(wanted) {
    sliders.forEach((slider, i) => {
      slider.value = wanted[i]; // the slider rounds this, and keeps it in range
      slider.nextSibling.textContent = show(Number(slider.value));
    });
    [handle.style.left, handle.style.top] = onScreen(current()).map((v) => `${(100 * v) / SIZE}%`);
    handle.ariaLabel = `${name}, at ${pair(current())}. Move it with the arrow keys or the sliders.`;
    svg.replaceChildren();
    onMove(current());
  }

  function followPointer({ clientX, clientY }) {
    const box = svg.getBoundingClientRect();
    const scale = (high - low) / box.width;
    move([low + (clientX - box.left) * scale, high - (clientY - box.top) * scale]);
  }

  // A finger drags only the handle, so that a swipe elsewhere still scrolls the page.
  frame.onpointerdown = (event) => {
    if (event.button || (event.pointerType === "touch" && event.target !== handle)) return;
    frame.setPointerCapture(event.pointerId);
  };
  frame.onpointermove = (event) => frame.hasPointerCapture(event.pointerId) && followPointer(event);
  frame.onclick = (event) => {
    if (!event.detail) return; // Enter or Space, which has no position
    followPointer(event);
    handle.focus({ preventScroll: true });
  };
  handle.onkeydown = (event) => {
    const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (!direction) return;
    event.preventDefault();
    move(plus(current(), direction, step));
  };

  function shape(tag, attributes) {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const entry of Object.entries(attributes)) element.setAttribute(...entry);
    return element;
  }
  // Here and below, `kind` is a list of CSS classes from toys.css.
  const line = (kind, ...points) => shape("polyline", { class: kind, points: points.map(onScreen).join(" ") });
  return {
    begin: () => move(start),
    redraw: () => move(current()),
    line,
    arrow(kind, from, to) {
      if (norm(minus(to, from)) < pixel) return;
      const [x, y] = unit(minus(to, from));
      const barb = (side) => plus(plus(to, [x, y], -10 * pixel), [-y, x], side * 5 * pixel);
      line(kind, from, to);
      line(kind, barb(1), to, barb(-1));
    },
    spot(kind, point, r = 4.5) {
      const [cx, cy] = onScreen(point);
      shape("circle", { class: kind, cx, cy, r });
    },
    // `shift` is in pixels, rightwards and upwards.
    text(kind, point, words, shift = ORIGIN) {
      const [x, y] = onScreen(plus(point, shift, pixel));
      shape("text", { class: kind, x, y }).textContent = words;
    },
  };
}
