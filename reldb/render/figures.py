"""Figure blocks as matplotlib figures, in one theme and the reader's language."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.figure
from cycler import cycler
from matplotlib import ticker
from matplotlib.axis import Axis

from reldb.errors import ReldbError
from reldb.files import replacing
from reldb.render.blocks import Figure
from reldb.resources import load_toml
from reldb.wording import Language

PAGE_WIDTH_IN = 6.7
_TALLEST_ASPECT = 1.3
# Without dates and version strings, the same figure always gives the same bytes.
_NO_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
}
# matplotlib's settings are global, and the web service draws from several threads.
_drawing_lock = threading.RLock()


@contextmanager
def themed() -> Iterator[None]:
    theme = load_toml("reports", "figures.toml")
    lines = cycler(color=theme["colours"]) + cycler(linestyle=theme["dashes"])
    with _drawing_lock, mpl.rc_context():
        mpl.rcdefaults()  # a user's matplotlibrc must not change a report
        mpl.rcParams.update({**theme["matplotlib"], "axes.prop_cycle": lines})
        yield


def figure_bytes(block: Figure, say: Language, image_format: str) -> bytes:
    """One figure as pdf, svg or png, without its caption. The same figure gives the same bytes."""
    with themed():
        figure = _drawn(block, say, PAGE_WIDTH_IN)
        figure.savefig(image := BytesIO(), format=image_format, metadata=_NO_METADATA[image_format])
    return image.getvalue()


def figure_pages(blocks: Sequence[Figure], say: Language, width_in: float) -> bytes:
    """A PDF with a page for each figure. They share one font subset, which is slow to make."""
    from matplotlib.backends.backend_pdf import PdfPages

    with themed(), PdfPages(pdf := BytesIO(), metadata=_NO_METADATA["pdf"]) as pages:
        for block in blocks:
            pages.savefig(_drawn(block, say, width_in))
    return pdf.getvalue()


def _drawn(block: Figure, say: Language, width_in: float) -> matplotlib.figure.Figure:
    figure = matplotlib.figure.Figure(figsize=(width_in, width_in * aspect_of(block)))
    block.draw(figure)
    _localise_ticks(figure, say)
    return figure


def aspect_of(block: Figure) -> float:
    """Its height over its width, capped so that it fits a page."""
    return min(block.aspect, _TALLEST_ASPECT)


def save_figures(blocks: Sequence[Figure], path: Path, say: Language) -> None:
    """All of a result's figures in one file, each under its caption."""
    from textwrap import fill

    image_format = path.suffix.lower().lstrip(".")
    if image_format not in _NO_METADATA:
        raise ReldbError("data.plot.suffix", path=path)
    if not blocks:
        raise ReldbError("data.plot.no-figures")
    heights = [PAGE_WIDTH_IN * aspect_of(block) + 0.4 for block in blocks]
    with themed(), replacing(path) as draft:
        sheet = matplotlib.figure.Figure(figsize=(PAGE_WIDTH_IN, sum(heights)))
        parts: Any = sheet.subfigures(len(blocks), 1, height_ratios=heights, squeeze=False)
        for block, part in zip(blocks, parts.flat, strict=True):
            block.draw(part)
            part.suptitle(fill(block.caption, 100), fontsize="medium")
        _localise_ticks(sheet, say)
        sheet.savefig(draft, format=image_format, metadata=_NO_METADATA[image_format])


def _localise_ticks(figure: matplotlib.figure.Figure, say: Language) -> None:
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ticker.LogFormatter):
                _label_powers(axis, say)
            elif type(axis.get_major_formatter()) is ticker.ScalarFormatter:
                axis.set_major_formatter(_LinearTicks(say))


def _label_powers(axis: Axis, say: Language) -> None:
    low, high = sorted(axis.get_view_interval())
    plain = low >= 1e-3 and high <= 1e5

    def label(value: float, _: int | None = None) -> str:
        return say.short(value) if plain or value == 1 else say.power(value, 1).removeprefix("1×")

    axis.set_major_formatter(ticker.FuncFormatter(label))
    # An axis of about a decade would otherwise have one label, or none.
    shown = "2345678" if high < 3 * low else "25" if high < 50 * low else ""
    axis.set_minor_formatter(
        ticker.FuncFormatter(lambda value, _: label(value) * (f"{value:.0e}"[0] in shown))
    )


class _LinearTicks(ticker.Formatter):
    """Full values with no offset, as many decimals as the step needs, and years ungrouped."""

    def __init__(self, say: Language) -> None:
        self._say = say

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        largest = max(map(abs, values), default=0.0)
        if largest and not 1e-4 <= largest < 1e9:
            return [self._say.short(value if abs(value) > largest * 1e-12 else 0) for value in values]
        exact = (
            places
            for places in range(12)
            if all(math.isclose(value, round(value, places), abs_tol=largest * 1e-11) for value in values)
        )
        decimals = next(exact, 3)
        labels = [self._say.fixed(value, decimals) for value in values]
        grouping = "," if self._say.code == "en" else "\u00a0"
        return labels if largest >= 1e4 else [label.replace(grouping, "") for label in labels]
