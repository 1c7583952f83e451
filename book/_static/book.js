// Small mends to what the theme and its extensions write.
const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);

addEventListener("DOMContentLoaded", () => {
  // Mark each line of code, so that a long one can wrap. A printed table must keep its columns.
  each("article .highlight pre", (code) => {
    const lines = code.textContent.split("\n");
    const isTable = lines.filter((line) => /\S {2,}\S/.test(line)).length > 2 || code.textContent.includes("[[");
    if ((code.closest(".output") && isTable) || code.querySelector(".viewcode-block")) return;
    const indents = lines.map((line) => line.match(/^ */)[0].length);
    code.innerHTML = code.innerHTML.trimEnd()
      .replace(/[(\[](?=<\/span>)|\)<\/span>(?=<span class="o">\.<)/g, "$&<wbr>") // better there than inside a name
      .split("\n")
      .map((line, k) => `<span class="pbn-line" style="--indent: ${indents[k]}ch">${line}</span>`).join("\n");
  });

  each("article code.literal", (code) => code.classList.toggle("pbn-unbroken", code.textContent.length < 16));

  // Keep a formula on the same line as the punctuation that touches it.
  each("article span.math", (formula) => {
    const group = Object.assign(document.createElement("span"), { className: "pbn-unbroken" });
    const [before, after] = [formula.previousSibling, formula.nextSibling];
    const opening = before?.data?.match(/[(“]+$/)?.[0] ?? "", closing = after?.data?.match(/^\S{1,12}/)?.[0] ?? "";
    if (!opening && !closing) return;
    if (opening) before.data = before.data.slice(0, -opening.length);
    if (closing) after.data = after.data.slice(closing.length);
    formula.replaceWith(group);
    group.append(opening, formula, closing);
  });
});

addEventListener("load", () => {
  // A solution's title opens it, so it must not also be a link back to the exercise.
  each(".solution.dropdown > .admonition-title > :not(button)", (part) => part.replaceWith(part.textContent.split(" (")[0]));
  each(".admonition-title > .toggle-button", (button) => {
    button.setAttribute("aria-label", button.parentElement.textContent.trim());
  });

  // A screen reader should say the words that are on show, and find lists and headers in order.
  each(".cell summary[aria-label], .search-button-field", (control) => control.removeAttribute("aria-label"));
  each(".theme-switch-button", (button) => {
    const silenceIcons = () => button.querySelectorAll("svg").forEach((icon) => {
      icon.querySelector("title")?.remove();
      icon.setAttribute("aria-hidden", true);
    });
    silenceIcons();
    new MutationObserver(silenceIcons).observe(button, { childList: true }); // they may arrive later
  });
  each(".bd-sidenav summary", (fold) => fold.setAttribute("aria-label", `Pages under ${fold.closest("li").firstChild.textContent}`));
  each("[role=doc-biblioentry]", (entry) => entry.setAttribute("role", "listitem"));
  each("th", (head) => head.textContent.trim() || head.querySelector(".math") || head.replaceWith(document.createElement("td")));
  each(".bd-sidebar-primary:not([role])", (bar) => {
    bar.setAttribute("role", "complementary");
    bar.setAttribute("aria-label", "The book");
  });

  // Whatever scrolls sideways fades at its edge, and the keyboard can reach it. Folds change which do.
  const SCROLLERS = "article :is(pre, mjx-container[display], .output, .output [style*=overflow], .pst-scrollable-table-container)";
  const mark = (part) => {
    const hidden = getComputedStyle(part).overflowX === "visible" ? 0 : part.scrollWidth - part.clientWidth;
    part.tabIndex = hidden > 0 ? 0 : -1;
    part.classList.toggle("pbn-more", hidden > part.scrollLeft + 1);
    part.onscroll = () => mark(part);
  };
  new ResizeObserver(() => each(SCROLLERS, mark)).observe(document.querySelector("article"));
});
