"""Build JupyterLite into the book, with the package, the chapters and the student copies.

The kernel takes Python, NumPy, SciPy and matplotlib from Pyodide's CDN, or from a copy of the
folder that the environment variable PYODIDE names. Everything else is served with the site. It is
repacked from this environment, so the build needs no network and has the versions that we test.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

ROOT = Path(__file__).resolve().parents[1]
PYODIDE_VERSION = "314.0.3"
CDN = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full/"
REMEDY = f"Give the folder of the full release of Pyodide {PYODIDE_VERSION}."
FROM_PYODIDE = ["micropip", "numpy", "scipy", "matplotlib"]
FROM_HERE = """asttokens comm et_xmlfile executing ipython ipython_pygments_lexers ipywidgets jedi
    matplotlib_inline openpyxl parso prompt_toolkit pure_eval pygments stack_data traitlets
    typing_extensions wcwidth""".split()  # noqa: SIM905
EXTENSIONS = [
    "@jupyterlite/pyodide-kernel-extension",
    "@jupyter-widgets/jupyterlab-manager",
]


def write_wheel(folder: Path, name: str, files: dict[str, Path]) -> str:
    """Pack files of pure Python as a wheel, and return its name."""
    stem = f"{name}-{metadata.version(name)}"
    with zipfile.ZipFile(folder / f"{stem}-py3-none-any.whl", "w", zipfile.ZIP_DEFLATED) as wheel:
        for inside, path in files.items():
            if not inside.startswith("..") and path.suffix not in (".pyc", ".so", ".pyd"):
                wheel.write(path, inside)
        if not any(".dist-info/" in inside for inside in files):
            facts = f"Metadata-Version: 2.1\nName: {name}\nVersion: {metadata.version(name)}\n"
            wheel.writestr(f"{stem}.dist-info/METADATA", facts)
    return f"{stem}-py3-none-any.whl"


def write_wheels(folder: Path) -> list[str]:
    """The package, and those of its dependencies that Pyodide need not supply."""
    folder.mkdir(parents=True)
    ours = {p.relative_to(ROOT).as_posix(): p for p in (ROOT / "pbnlearn").rglob("*.*")}
    return [write_wheel(folder, "pbnlearn", ours)] + [
        write_wheel(
            folder, name, {f.as_posix(): Path(f.locate()) for f in metadata.files(name) or []}
        )
        for name in FROM_HERE
    ]


def copy_notebooks(site: Path, folder: Path) -> None:
    """Unpack the reader's notebooks, which the book's build has made, for the browser's kernel."""
    with zipfile.ZipFile(site / "pbnlearn-notebooks.zip") as archive:
        for name in archive.namelist():
            # nbformat joins the lines of each output, which JupyterLite would join with commas.
            notebook = nbformat.reads(archive.read(name).decode(), as_version=4)
            for cell in notebook.cells:
                if cell.cell_type == "code":  # or stored questions and toys would lose their styles
                    cell.metadata.trusted = True
            notebook["metadata"]["kernelspec"] = {
                "name": "python",
                "display_name": "Python (Pyodide)",
                "language": "python",
            }
            path = folder / name.removeprefix("pbnlearn-notebooks/")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(notebook), "utf-8")


def needed_from(pyodide: Path) -> list[Path]:
    """The files of a Pyodide folder that the kernel will ask for."""
    try:
        lock = json.loads((pyodide / "pyodide-lock.json").read_text("utf-8"))["packages"]
        names = list(FROM_PYODIDE)
        for name in names:
            names += [other for other in lock[name]["depends"] if other not in names]
    except (OSError, ValueError, KeyError):
        sys.exit(f"{pyodide} has no readable pyodide-lock.json. {REMEDY}")
    runtime = [
        "pyodide-lock.json",
        "pyodide.mjs",
        "pyodide.asm.mjs",
        "pyodide.asm.wasm",
        "python_stdlib.zip",
    ]
    files = [pyodide / file for file in runtime + [lock[name]["file_name"] for name in names]]
    if missing := [path.name for path in files if not path.is_file()]:
        sys.exit(f"{pyodide} lacks {', '.join(missing)}. {REMEDY}")
    return files


def build(site: Path, pyodide: Path | None = None) -> None:
    """Replace the folder ``lite`` in ``site``."""
    local, out = needed_from(pyodide) if pyodide else [], site.resolve() / "lite"
    shutil.rmtree(out, ignore_errors=True)
    with TemporaryDirectory() as name:
        work, installed = Path(name), Path(sys.prefix, "share", "jupyter", "labextensions")
        copy_notebooks(site, work / "files")
        # The worker that loads these lives four folders down, and the site may be under any path.
        wheels = [f"../../../../wheels/{wheel}" for wheel in write_wheels(work / "wheels")]
        kernel = {
            "pyodideUrl": f"{'./pyodide/' if local else CDN}pyodide.mjs",
            "loadPyodideOptions": {"packages": FROM_PYODIDE + wheels},
        }
        page = {
            "appName": "pbnlearn",
            "exposeAppInBrowser": True,
            "litePluginSettings": {f"{EXTENSIONS[0]}:kernel": kernel},
        }
        (work / "jupyter-lite.json").write_text(
            json.dumps({"jupyter-lite-schema-version": 0, "jupyter-config-data": page})
        )
        (work / "overrides.json").write_text(
            json.dumps({"@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 5}})
        )
        options = {
            "ignore_sys_prefix": ["federated_extensions"],
            "federated_extensions": [str(installed / e) for e in EXTENSIONS],
        }
        (work / "jupyter_lite_config.json").write_text(json.dumps({"LiteBuildConfig": options}))
        command = "build --apps lab --apps notebooks --apps tree"
        command += " --no-sourcemaps --no-unused-shared-packages"
        done = subprocess.run(
            [sys.executable, "-m", "jupyterlite_core", *command.split(), "--output-dir", out],
            cwd=work,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(f"JupyterLite could not be built:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
        shutil.copytree(work / "wheels", out / "wheels")
    for path in local:
        (out / "pyodide").mkdir(exist_ok=True)
        shutil.copy(path, out / "pyodide")
    shutil.copy(ROOT / "tools" / "lite" / "welcome.js", out)
    for index in out.glob("*/index.html"):
        script = '<script defer src="../welcome.js"></script></head>'
        index.write_text(index.read_text("utf-8").replace("</head>", script, 1), "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", nargs="?", type=Path, default=ROOT / "_build" / "html")
    given = os.environ.get("PYODIDE")
    build(parser.parse_args().site, Path(given).expanduser() if given else None)
