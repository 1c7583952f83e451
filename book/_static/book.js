// Small mends to what the theme and its extensions write.
const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);

addEventListener("DOMContentLoaded", () => {
  // Mark each line of code, so that a long one can wrap. A printed table must keep its columns.
  each("article .highlight pre", (code) => {
    if (code.closest(".output") && /\S {2,}\S|\[\[/.test(code.textContent)) return;
    const indents = code.textContent.split("\n").map((line) => line.match(/^ */)[0].length);
    code.innerHTML = code.innerHTML.trimEnd().split("\n")
      .map((line, k) => `<span class="pbn-line" style="--indent: ${indents[k]}ch">${line}</span>`).join("\n");
  });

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

  // The keyboard must reach whatever scrolls sideways, also in a fold that has just been opened.
  const markScrolling = () => each("article :is(pre, div.math, .output, .pst-scrollable-table-container)", (part) => {
    part.tabIndex = part.scrollWidth > part.clientWidth ? 0 : -1;
  });
  new ResizeObserver(markScrolling).observe(document.querySelector("article"));
});
