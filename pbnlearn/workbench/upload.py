"""An Upload button that sends its file in pieces.

ipywidgets' FileUpload sends one message, and a Jupyter server drops any over 10 MiB without a word.
Here ``upload.js`` puts each piece in a hidden text box, as JSON, and waits for Python's reply in
the same box: an empty string asks for the next piece, and "stop" ends the upload.
"""

import json
from base64 import b64decode
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets
from traitlets import Unicode

from ..display.views.frames import STATIC_DIR
from ..display.widgets.card import MessageKind
from ..files.tables.formats import MAX_FILE_BYTES


class Channel(widgets.Text):
    """The hidden text box. Unlike an ordinary one, it does not echo each piece to the browser."""

    value = Unicode().tag(sync=True, echo_update=False)


class Upload(widgets.HBox):
    """A button that asks for a file and uploads it.

    It calls ``on_status(message, kind)`` when an upload starts and if it fails, and
    ``on_finish(name, data)`` when the whole file has arrived.
    """

    def __init__(
        self, on_status: Callable[[str, MessageKind], None], on_finish: Callable[[str, bytes], None]
    ) -> None:
        script = escape(STATIC_DIR.joinpath("upload.js").read_text(encoding="utf-8"))
        button = widgets.HTML(
            f'<button type="button" class="jupyter-button" onclick="{script}">Upload</button>'
            "<output></output>"
        )
        self._channel = Channel(layout={"display": "none"})
        super().__init__([button, self._channel])
        self.add_class("pbn-upload")
        self._on_status, self._on_finish = on_status, on_finish
        self._received = bytearray()
        self._channel.observe(self._on_message, "value")

    def _on_message(self, change: Any) -> None:
        """Receive a piece and reply to it. Our own replies, which are not JSON, are ignored."""
        if change.new.startswith("{"):
            wants_more = False
            try:
                wants_more = self._add_piece(**json.loads(change.new))
            finally:
                if not wants_more:
                    self._received.clear()
                self._channel.value = "" if wants_more else "stop"

    def _add_piece(self, name: str, size: int, at: int, data: str) -> bool:
        """Add one piece of a file of ``size`` bytes, and return whether more are wanted.

        The piece starts at byte ``at``, and ``data`` holds it in base64.
        """
        if at == 0:
            self._received.clear()
            self._on_status(f"Loading {name} …", "note")
        if size > MAX_FILE_BYTES:
            self._on_status(
                f"{name} is over the limit of {MAX_FILE_BYTES >> 20} MB, and was not read. If most "
                "entries are 0, upload a list with the columns from, to and probability.",
                "error",
            )
        elif at != len(self._received):
            message = f"{name} did not arrive whole, and was not read. Upload it again."
            self._on_status(message, "error")
        else:
            self._received += b64decode(data)
            if len(self._received) < size:
                return True
            self._on_finish(name, bytes(self._received))
        return False
