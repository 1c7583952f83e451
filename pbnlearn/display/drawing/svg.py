"""The package's colours, and small charts that are written directly as SVG.

A stepper draws a frame on every click, and a page of the book holds a hundred frames. Written as
text, a frame takes about a millisecond and a few kilobytes, and it scales to any screen.

Wherever a method takes ``attrs``, that is a string of further SVG attributes, such as ``DASHED``.
It is not escaped, so it must never hold a user's text.
"""

import math
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.ticker import MaxNLocator

# From the palette of Okabe and Ito (2008), which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0072b2", "#e69f00", "#009e73"
RED, SKY, PINK = "#d55e00", "#56b4e9", "#cc79a7"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#8c8c3c", "#777777")
INK, GREY, FAINT = "#1c2330", "#9aa3af", "#e6e9ee"  # for text, axes and grid lines
WIDTH = 360  # of every panel, in SVG units
DASHED, DOTTED = 'stroke-dasharray="4 3"', 'stroke-dasharray="1.5 2.5"'
# A dash pattern for each colour of the palette, so that no two lines differ by colour alone.
DASHES = ((), (4, 2), (1, 1.5), (6, 1.5, 1, 1.5), (9, 2), (4, 1.5, 1, 1.5, 1, 1.5), (1, 4), (3, 5))
ROUND_OFF = 1e-12  # a number smaller than this is shown as 0

Box = tuple[float, float, float, float]  # x and y of the top left corner, width, height
LegendKey = tuple[str, str, str]  # the label; a fill colour, or "line"; SVG attributes
Values = Iterable[float]


def shorten(label: str, max_length: int) -> str:
    """Return the label, cut to ``max_length`` characters with an ellipsis if it is longer."""
    return label if len(label) <= max_length else label[: max_length - 1] + "…"


def tint(colour: str, strength: float) -> str:
    """Mix a ``#rrggbb`` colour with white: strength 0 gives white, and 1 the colour itself."""
    channels = (255 + strength * (int(colour[i : i + 2], 16) - 255) for i in (1, 3, 5))
    return "#" + "".join(f"{round(channel):02x}" for channel in channels)


def line_key(label: str, colour: str, dash: str = "") -> LegendKey:
    """Return the legend key for a line of this colour and dash pattern."""
    return label, "line", f'stroke="{colour}" {dash}'


class Panel:
    """An SVG drawing with a title, which is also its alternative text.

    It is ``WIDTH`` units wide. The origin is at the top left, and y grows downwards. Each method
    adds an element on top of the earlier ones, and ``str(panel)`` returns the finished SVG.
    """

    def __init__(self, title: str, height: float = WIDTH) -> None:
        self.title = title
        self.height = height
        self.elements: list[str] = []
        self.css_classes = "pbn-panel"
        font_size = min(13, 640 / max(len(title), 1))
        self.text(WIDTH / 2, 15, title, font_size, attrs='font-weight="600"')

    def text(
        self, x: float, y: float, label: str, size: float = 11, anchor: str = "", attrs: str = ""
    ) -> None:
        """Write ``label`` centred on a point. With ``anchor``, its "start" or "end" is there."""
        anchor = f' text-anchor="{anchor}"' if anchor else ""
        self.elements.append(
            f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size:.3g}"{anchor} {attrs}>'
            f"{escape(label)}</text>"
        )

    def vertical_text(
        self, x: float, y: float, label: str, size: float = 11, anchor: str = ""
    ) -> None:
        """Write ``label`` turned through a right angle, so that it runs up the page."""
        self.text(x, y, label, size, anchor, f'transform="rotate(-90 {x:.1f} {y:.1f})"')

    def box(self, x: float, y: float, w: float, h: float, fill: str, attrs: str = "") -> None:
        """Draw a rectangle of width ``w`` and height ``h`` from its top left corner."""
        shape = f'x="{x:.1f}" y="{y:.1f}" width="{w:.1f}" height="{h:.1f}"'
        self.elements.append(f'<rect {shape} fill="{fill}" {attrs}/>')

    def circle(self, x: float, y: float, radius: float, fill: str, attrs: str = "") -> None:
        """Draw a circle with its centre at a point."""
        shape = f'cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"'
        self.elements.append(f'<circle {shape} fill="{fill}" {attrs}/>')

    def polyline(
        self, points: Iterable[Sequence[float]], colour: str, width: float = 1, attrs: str = ""
    ) -> None:
        """Join points with straight lines."""
        joined = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        stroke = f'stroke="{colour}" stroke-width="{width:g}"'
        self.elements.append(f'<polyline points="{joined}" fill="none" {stroke} {attrs}/>')

    def legend(self, y: float, keys: Sequence[LegendKey]) -> None:
        """Draw a centred row of keys, each a small square or a line followed by its label."""
        widths = [26 + 5.4 * len(label) + (8 if fill == "line" else 0) for label, fill, _ in keys]
        x = (WIDTH - sum(widths)) / 2 + 6
        for (label, fill, attrs), width in zip(keys, widths, strict=True):
            if fill == "line":
                self.elements.append(f'<path d="M{x - 7:.1f} {y}h18" stroke-width="2" {attrs}/>')
            else:
                self.box(x, y - 5, 10, 10, fill, attrs)
            self.text(x + 14, y, label, 10.5, "start")
            x += width

    def __str__(self) -> str:
        return (
            f'<svg class="{self.css_classes}" viewBox="0 0 {WIDTH} {self.height:g}" role="img" '
            f'text-anchor="middle" fill="{INK}" aria-label="{escape(self.title)}">'
            f"{''.join(self.elements)}</svg>"
        )


class Chart(Panel):
    """A panel with axes. Its own methods take data coordinates, and clip y to its limits.

    The y axis is linear unless ``log`` or ``sqrt`` is set. A log scale has no place for 0, so 0 is
    drawn below a break in the axis. A square-root scale keeps the sign, and so keeps small values
    of either sign visible. ``keys`` make a legend under the title, and ``x_names`` label the
    points x = 0, 1, 2, ... in place of numbers.
    """

    def __init__(
        self,
        title: str,
        x_label: str,
        y_label: str,
        x_limits: tuple[float, float],
        y_limits: tuple[float, float],
        *,
        height: float = WIDTH / 2,
        log: bool = False,
        sqrt: bool = False,
        keys: Sequence[LegendKey] = (),
        x_names: Sequence[str] = (),
    ) -> None:
        super().__init__(title, height)
        self.x_limits, self.y_limits = x_limits, y_limits
        self.log, self.sqrt = log, sqrt
        # The edges of the plotting area, in the panel's coordinates.
        self.left, self.right = 52, WIDTH - 12
        self.top = 44 if keys else 30
        self.bottom = height - 33
        self.legend(32, keys)
        self._draw_axes(x_names)
        self.text((self.left + self.right) / 2, height - 9, x_label)
        self.vertical_text(9, (self.top + self.bottom) / 2, y_label)

    def _draw_axes(self, x_names: Sequence[str]) -> None:
        """Draw the grid lines, the tick labels, the two axes and the break in a log axis."""
        left, right, bottom = self.left, self.right, self.bottom
        for value, label in self._y_ticks():
            _, y = self.point(0, value)
            self.polyline([(left, y), (right, y)], FAINT)
            self.text(left - 4, y, label, 10, "end")
        for value, label in self._x_ticks(x_names):
            self.text(self.point(value, self.y_limits[0])[0], bottom + 9, label, 10)
        self.polyline([(left, self.top), (left, bottom), (right, bottom)], GREY)
        if self.log:
            y = (bottom + self.point(0, self.y_limits[0])[1]) / 2
            for gap in (-1.5, 1.5):
                self.polyline([(left - 4, y + gap + 2), (left + 4, y + gap - 2)], INK)

    def _x_ticks(self, names: Sequence[str]) -> list[tuple[float, str]]:
        """Return the value and label of each x tick. Names are skipped so that the rest fit."""
        if names:
            labels = [shorten(name, 10) for name in names]
            total_width = len(labels) * (max(map(len, labels)) + 1) * 6
            stride = math.ceil(total_width / (self.right - self.left))
            return [(i, labels[i]) for i in range(0, len(labels), stride)]
        low, high = self.x_limits
        return _linear_ticks(low, high, count=8, integer=high - low > 1)

    def _y_ticks(self) -> list[tuple[float, str]]:
        """Return the value and label of each y tick."""
        low, high = self.y_limits
        if self.sqrt:
            sizes = [size for size in (1000, 100, 10, 1, 0.1) if high / 40 <= size <= high]
            return [(v, f"{v:g}".replace("-", "−")) for v in (0, *sizes, *(-s for s in sizes))]
        if not self.log:
            return _linear_ticks(low, high, count=5, integer=False)
        powers = range(math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high)) + 1)
        shown = powers[:: len(powers) // 6 + 1]
        return [(0, "0"), *((10.0**p, f"{10.0**p:g}" if -4 < p < 4 else f"1e{p}") for p in shown)]

    def point(self, x: float, y: float) -> tuple[float, float]:
        """Convert a point from data coordinates to the panel's coordinates."""
        (x0, x1), (y0, y1) = self.x_limits, self.y_limits
        is_zero = y < ROUND_OFF
        y = min(max(y, y0), y1)
        if self.sqrt:
            y, y0, y1 = (math.copysign(abs(v) ** 0.5, v) for v in (y, y0, y1))
        up = (y - y0) / (y1 - y0)
        if self.log:  # the lowest 14% of the axis is kept for 0 and the break
            up = 0 if is_zero else 0.14 + 0.86 * math.log(y / y0) / math.log(y1 / y0)
        across = (x - x0) / (x1 - x0)
        width, height = self.right - self.left, self.bottom - self.top
        return self.left + across * width, self.bottom - up * height

    def line(self, xs: Values, ys: Values, colour: str, width: float = 2, attrs: str = "") -> None:
        """Draw a curve through at most about 300 of its points, always including the last."""
        pairs = list(zip(xs, ys, strict=True))
        kept = pairs[: -1 : len(pairs) // 300 + 1] + pairs[-1:]
        self.polyline([self.point(x, y) for x, y in kept], colour, width, attrs)

    def hline(self, y: float, colour: str = INK, dash: str = DASHED) -> None:
        """Draw a horizontal line across the chart, dashed by default."""
        self.line(self.x_limits, [y, y], colour, 1.2, dash)

    def dots(self, xs: Values, ys: Values, fill: str, radius: float = 3, attrs: str = "") -> None:
        """Mark each point with a dot."""
        for x, y in zip(xs, ys, strict=True):
            self.circle(*self.point(x, y), radius, fill, attrs)

    def bars(
        self, xs: Values, ys: Values, fill: str, width: float, attrs: str = "", base: float = 0
    ) -> None:
        """Draw a bar from ``base`` to each y, leaving out those that are too short to see."""
        for x, y in zip(xs, ys, strict=True):
            x0, y0 = self.point(x - width / 2, base)
            x1, y1 = self.point(x + width / 2, y)
            if abs(y1 - y0) >= 0.05:
                self.box(x0, min(y0, y1), max(x1 - x0, 0.6), abs(y1 - y0), fill, attrs)


def _linear_ticks(low: float, high: float, count: int, integer: bool) -> list[tuple[float, str]]:
    """Return about ``count`` round values from ``low`` to ``high``, each with its label."""
    values = MaxNLocator(count, steps=[1, 2, 5, 10], integer=integer).tick_values(low, high)
    slack = 1e-9 * (high - low)
    inside = [float(v) for v in values if low - slack <= v <= high + slack]
    return [(v, ("−" if v < 0 else "") + f"{abs(v):g}") for v in inside]
