// Added to each page of JupyterLite. It explains the wait for Python, and leads back to the book.
(() => {
  const note = document.createElement("div");
  note.id = "pbn-wait";
  note.setAttribute("role", "status");
  note.style.cssText = `position: fixed; z-index: 99999; left: 50%; bottom: 36px; translate: -50%;
    width: min(90vw, 620px); padding: 10px 14px; border-left: 4px solid #0072b2; border-radius: 4px;
    background: #e6f1f7; color: #1c2330; font: 15px/1.4 system-ui, sans-serif; box-shadow: 0 2px 10px #0006`;
  if (location.protocol === "file:") {
    note.textContent = "Python in the browser needs a web server. In the project's folder, type: make serve";
    document.body.append(note);
    return;
  }
  const WAIT = "Python is starting in your browser. The first visit fetches about 60 MB, which can take a minute. You can read meanwhile.";
  const LATE = "Python has still not started. It comes from cdn.jsdelivr.net unless this site has its own copy, so check your connection and reload. Your saved work is safe.";
  const ready = new WeakSet();
  let began = Date.now();

  setInterval(() => {
    const app = window.jupyterapp, panel = app?.shell.currentWidget, context = panel?.sessionContext;
    const kernel = context?.session?.kernel;
    if (kernel && !kernel.pbnAsked) {
      kernel.pbnAsked = true;
      kernel.info.then(() => {
        ready.add(kernel);
        if (panel.context?.path === "workbench.ipynb") app.commands.execute("notebook:run-all-cells");
      });
    }
    if (context && !ready.has(kernel) && !(context.isReady && context.hasNoKernel)) {
      const words = Date.now() - began < 180000 ? WAIT : LATE;
      if (note.textContent !== words) note.textContent = words;
      if (!note.isConnected) document.body.append(note);
    } else {
      note.remove();
      began = Date.now();
    }
  }, 300);

  // The glossary and the guides are better read on the book's own pages, which need no Python.
  document.addEventListener("click", (event) => {
    const address = event.target.closest?.("a")?.href ?? "";
    const [, page, heading] = address.match(/\/(?:reference|book)\/([\w-]+)\.(?:ipynb|md)[^#]*#?(.*)$/) ?? [];
    if (!page) return;
    event.preventDefault();
    event.stopPropagation();
    const name = decodeURIComponent(heading).replace(/\W+/g, "-").replace(/-$/, "");
    const place = name && (page === "glossary" ? `#term-${name}` : `#${name.toLowerCase()}`);
    open(`../../book/${page}.html${place}`, "_blank");
  }, true);
})();
