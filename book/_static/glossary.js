// Show a term's definition beside it, on hover, focus or tap. tools/extensions/glossary_links.py
// puts the definitions on the page. A click with a mouse, or Enter, still goes to the glossary.
addEventListener("DOMContentLoaded", () => {
  let shown = null;
  let timer = null;

  function hide() {
    if (shown) shown.hidden = true;
    shown = null;
  }

  function show(link, definition) {
    clearTimeout(timer);
    hide();
    shown = definition;
    definition.hidden = false;
    const word = [...link.getClientRects()].at(-1), frame = definition.offsetParent.getBoundingClientRect();
    const { width, height } = definition.getBoundingClientRect();
    const left = Math.max(12, Math.min(word.left, document.documentElement.clientWidth - width - 12));
    const top = word.bottom + height + 12 < innerHeight ? word.bottom + 6 : word.top - height - 6;
    Object.assign(definition.style, { left: `${left - frame.left}px`, top: `${top - frame.top}px` });
  }

  // The delay lets the pointer cross from the term to its definition.
  const hideSoon = (event) => { if (event.pointerType !== "touch") timer = setTimeout(hide, 250); };

  for (const link of document.querySelectorAll('article a[href*="glossary.html#term-"]:not(.pbn-definition a)')) {
    const definition = document.getElementById(`about-${link.hash.slice(1)}`);
    if (!definition) continue; // in the index
    let isTouch = false;
    link.setAttribute("aria-describedby", definition.id);
    link.onpointerenter = (event) => event.pointerType === "touch" || show(link, definition);
    link.onpointerleave = definition.onpointerleave = hideSoon;
    definition.onpointerenter = () => clearTimeout(timer);
    link.onfocus = () => link.matches(":focus-visible") && show(link, definition);
    link.onblur = (event) => definition.contains(event.relatedTarget) || hide();
    link.onpointerdown = (event) => { isTouch = event.pointerType === "touch"; };
    link.onclick = (event) => {
      if (!isTouch) return;
      isTouch = false;
      event.preventDefault();
      show(link, definition);
    };
  }
  addEventListener("pointerdown", (event) => event.target.closest(".pbn-definition") || hide());
  addEventListener("keydown", (event) => event.key === "Escape" && hide());
});
