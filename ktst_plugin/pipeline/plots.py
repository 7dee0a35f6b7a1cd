"""The report's figures, as SVG in data URLs. The same data gives the same bytes."""

import base64
import io
import warnings

import matplotlib
from matplotlib.figure import Figure

from .tracks import BINS, Grid

WIDTH = 9.0
STYLE = {
    "svg.fonttype": "none", "svg.hashsalt": "ktst", "text.parse_math": False, "font.size": 9,
    "axes.spines.top": False, "axes.spines.right": False,
}  # fmt: skip


def use_style() -> None:
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(STYLE)  # type: ignore[arg-type, unused-ignore]


def _url(figure: Figure) -> str:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, in its own fonts
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()


def _bases(count: int) -> str:
    for unit, size in (("Gb", 10**9), ("Mb", 10**6), ("kb", 10**3)):
        if count >= size:
            return f"{count / size:.1f} {unit}"
    return f"{count} b"


def heat_map(
    grid: Grid, labels: list[tuple[str, int]], title: str, top: float | None, colours: str
) -> str:
    """A row for each label; cells with no value are grey."""
    figure = Figure((WIDTH, 1.1 + 0.24 * len(labels)), layout="constrained")
    axes = figure.subplots()
    scale = matplotlib.colormaps[colours].with_extremes(bad="#e4e4e4")
    image = axes.imshow(grid, scale, vmin=0, vmax=top, aspect="auto", interpolation="none")
    names = (name if len(name) <= 32 else name[:31] + "\u2026" for name, _ in labels)
    texts = [f"{name}  {_bases(size)}" for name, (_, size) in zip(names, labels, strict=True)]
    axes.set_yticks(range(len(labels)), texts)
    axes.set_xticks([-0.5, BINS - 0.5], ["start", "end"])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    for row in range(1, len(labels)):
        axes.axhline(row - 0.5, color="white", linewidth=2)
    bar = figure.colorbar(image, location="bottom", shrink=0.4, aspect=30, fraction=0.3, pad=0)
    bar.set_label(title)
    return _url(figure)


def histogram(values: Grid, limits: tuple[float, float], title: str) -> str:
    figure = Figure((WIDTH, 1.9), layout="constrained")
    axes = figure.subplots()
    axes.hist(values, bins=30, range=limits, color="#31688e", rwidth=0.9)
    axes.set(xlabel=title, ylabel="primers sampled")
    return _url(figure)
