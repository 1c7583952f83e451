"""The notebooks that readers get, made from the chapters' source without running anything.

- ``plain_markdown``: the book's MyST markup, as Markdown that any notebook program shows.
- ``chapters``: a chapter without the author's checks, and with room to work.
- ``reference``: the glossary, the bibliography and the other pages that chapters link to.
- ``folder``: all of those together, and how they reach a reader's folder without harming it.
"""
