// Turn the joined book into what paper can show. Returns the formulas that could not be typeset.
async () => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const make = (tag, className, ...children) => {
    const element = Object.assign(document.createElement(tag), { className });
    element.append(...children);
    return element;
  };
  await MathJax.startup.promise;
  all("img").forEach((image) => (image.src = image.src)); // in full, since the base is about to go
  const logo = Object.assign(new Image(), { src: document.querySelector("link[rel~=icon]").href });
  document.querySelector("base").remove(); // so that a link within the book stays within it

  // A frame may run over a page between its rows of panels, but its sentence stays with the first.
  const still = (sentence, frame) => {
    const picture = frame.content.firstChild.cloneNode(true), columns = [...picture.children];
    const height = (panel) => panel?.viewBox.baseVal.height;
    const hasRows = columns.every((c) => c.children.length > 1 && height(c.firstChild) === height(columns[0].firstChild));
    const rows = hasRows ? [make("div", "pbn-picture", ...columns.map((c) => c.firstChild)), picture] : [picture];
    return make("div", "pbn-card pbn-still", make("div", "", sentence, rows[0]), ...rows.slice(1));
  };

  // A player becomes its first, its second or middle, and its last frame.
  for (const player of all(".pbn-player")) {
    const pictures = all("template", player), sentences = all(".pbn-sentences > p", player);
    const last = pictures.length - 1;
    player.replaceWith(...[...new Set([0, Math.ceil(last / 2), last])].map((k) => still(sentences[k], pictures[k])));
  }

  // A question keeps its choices, and its answer goes to the end of the chapter.
  for (const article of all("article")) {
    const answers = all(".pbn-quiz", article).map((quiz, k) => {
      const choices = all("details", quiz), right = choices.findIndex((c) => c.matches(".pbn-right"));
      const words = choices[right].querySelector("p");
      quiz.querySelector("b").textContent = `Predict (${k + 1}).`;
      words.querySelector("b").textContent = `${k + 1}: (${"abcdefgh"[right]}).`;
      quiz.append(make("ol", "", ...choices.map((c) => make("li", "", ...c.firstChild.childNodes))));
      choices.forEach((choice) => choice.remove());
      return words;
    });
    if (answers.length) article.append(make("p", "rubric", "Answers to the predictions"), ...answers);
  }

  // Results and solutions are unfolded. The code that only draws a figure is left out.
  all(".tag_hide-input details.hide, .headerlink, .viewcode-link, .pbn-launch, .pbn-definition, .copybtn, .toggle-button").forEach((e) => e.remove());
  for (const cell of all(".tag_hide-cell:has(figure)")) all(".cell_input", cell).forEach((e) => e.remove());
  all("details").forEach((fold) => (fold.open = true));
  all(".dropdown").forEach((box) => box.classList.remove("dropdown", "toggle", "toggle-hidden"));

  const entries = all("article h1, article h2").map((heading) => {
    const link = make("a", heading.localName, make("span", "", ...heading.cloneNode(true).childNodes), make("span", "", "000"));
    link.dataset.title = heading.textContent.normalize("NFKC"); // a formula leaves its letters
    link.href = `#${heading.closest("section").id}`;
    return link;
  }).filter((link) => !/^(What you learned|Further reading)/.test(link.textContent));
  const contents = make("nav", "", make("h1", "", "Contents"), ...entries);
  contents.id = "contents";
  const cover = make("div", "cover",
    make("header", "", logo, make("p", "title", document.title),
      make("p", "subtitle", "From a transition matrix back to a few simple rules")),
    make("div", "pbn-hero", document.querySelector(".pbn-mixture").cloneNode(true)),
    make("footer", "", make("b", "", "The pbnlearn developers"),
      "On paper, each stepper shows three of its frames. The book's web pages have them all, and toys that move."));
  document.body.prepend(cover, contents);
  await Promise.all([document.fonts.ready, ...all("img").map((image) => image.decode())]);
  return all("mjx-merror").map((fault) => fault.textContent).join("; ");
}
