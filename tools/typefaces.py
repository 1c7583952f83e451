"""The book's three typefaces, cut down to the characters and weights that it can need.

All three have the SIL Open Font License. They come from packages that ``requirements.txt`` pins,
and are prepared once, in ``_build/fonts``.
"""

import logging
import shutil
from importlib import metadata
from importlib.resources import files
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont
from fontTools.varLib.instancer import instantiateVariableFont

FOLDER = Path(__file__).resolve().parents[1] / "_build" / "fonts"
PACKAGES = {
    "serif": "fontpkg_source_serif_4",  # the text
    "sans": "fontpkg_inter",  # headings, controls, steppers and figures
    "mono": "fontpkg_jetbrains_mono",  # code
}
# Latin, Greek, punctuation, scripts, arrows, mathematics, box drawing, shapes and ticks.
CHARACTERS = "20-17f,391-3c9,2010-209f,2100-2122,2190-21d4,2200-22c5,2500-25ff,2713,2717"
OPTICAL_SIZE = 14  # the design that is meant for running text
FEATURES = ["kern", "mark", "ccmp", "tnum"]  # no ligatures, which would turn != into another sign


def _cut(source: Path, out: Path, weight: int | tuple[int, int]) -> None:
    """Save a variable font with our characters only, at one weight or over a range of them."""
    font = TTFont(source)
    cutter = subset.Subsetter(subset.Options(layout_features=FEATURES, name_IDs=["*"]))
    cutter.populate(unicodes=subset.parse_unicodes(CHARACTERS))
    cutter.subset(font)
    axes = {axis.axisTag: OPTICAL_SIZE for axis in font["fvar"].axes} | {"wght": weight}
    font = instantiateVariableFont(font, axes, updateFontNames=isinstance(weight, int))
    font.flavor = "woff" if out.suffix == ".woff" else None
    font.save(out)


def prepare() -> Path:
    """Return a folder with WOFF files and licences for the site, and TTF files for matplotlib."""
    recipe = repr([*map(metadata.version, PACKAGES.values()), Path(__file__).read_text("utf-8")])
    stamp = FOLDER / "recipe"
    if stamp.exists() and stamp.read_text("utf-8") == recipe:
        return FOLDER
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    FOLDER.mkdir(parents=True, exist_ok=True)
    for role, package in PACKAGES.items():
        installed = Path(str(files(package)))
        shutil.copy(installed / "LICENSE", FOLDER / f"{role}-licence.txt")
        for source in installed.glob("files/*.ttf"):
            name = f"{role}-italic" if "Italic" in source.name else role
            _cut(source, FOLDER / f"{name}.woff", (400, 700))
            if role == "sans":
                for weight in (400, 700):
                    _cut(source, FOLDER / f"{name}-{weight}.ttf", weight)
    stamp.write_text(recipe, "utf-8")
    return FOLDER
