title: Sparse Probabilistic Boolean Networks
author: the pbnlearn developers
copyright: "2026"
logo: book/_static/logo.svg
only_build_toc_files: true
exclude_patterns: [.venv, _build, build, my-notebooks, .pytest_cache, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: force  # the stored outputs hold live widgets; the book needs players
  timeout: 300

parse:
  myst_enable_extensions: [amsmath, attrs_block, colon_fence, deflist, dollarmath]

html:
  favicon: book/_static/logo.svg

bibtex_bibfiles: [book/references.bib]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.autosummary
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    tools.extensions.citations: .
    tools.extensions.downloads: .
    tools.extensions.figures: .
    tools.extensions.front_page: .
    tools.extensions.glossary_links: .
    tools.extensions.numbering: .
    tools.extensions.players: .
    tools.extensions.solutions: .
    tools.extensions.source_links: .
  config:
    add_module_names: false
    autosummary_generate: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: round
    napoleon_use_ivar: true
    myst_heading_anchors: 3
    html_static_path: [book/_static]
    html_css_files: [type.css, layout.css, boxes.css, code.css, front-page.css]
    html_js_files: [book.js, glossary.js]
    html_theme_options:
      navbar_persistent: []
      pygments_light_style: github-light-high-contrast
      pygments_dark_style: github-dark-high-contrast
      use_fullscreen_button: false
      logo: {text: Sparse Probabilistic Boolean Networks, alt_text: pbnlearn}
    numfig_format: {figure: "Figure %s."}
    math_numfig: true
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}  # nothing is fetched from the network
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
