"""The paper's four scatter plots and a cactus plot, as SVG."""

import io
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure

from vplan.bench.methods import METHODS
from vplan.bench.results import Results

SCATTERS = (
    ("acyc-ve", "acyc-tc"),
    ("reach-ve", "reach-explicit"),
    ("acyc-ve", "acyc-propagator"),
    ("reach-ve", "reach-propagator"),
)
_MARKERS = "os^D*vP<X"


def plots(results: Results, limit: float) -> Iterator[tuple[str, str]]:
    """A caption and a picture for each plot whose methods have run."""
    for first, second in SCATTERS:
        if first in results.methods and second in results.methods:
            caption = f"{METHODS[first].title} against {METHODS[second].title}"
            yield caption, _svg(_scatter(results, first, second, limit))
    yield "rows decided within a time", _svg(_cactus(results, limit))


def _svg(figure: Figure) -> str:
    output = io.StringIO()
    figure.savefig(output, format="svg", metadata={"Date": None})
    return output.getvalue()


def _scatter(results: Results, first: str, second: str, limit: float) -> Figure:
    """Runs without a verdict sit on the dotted lines."""
    figure = Figure(figsize=(4.4, 4.6), layout="constrained")
    axes, beyond = figure.subplots(), 1.5 * limit
    groups = defaultdict(list)
    few = len({row.domain for row in results.rows}) <= len(_MARKERS)
    for row in results.rows:
        if results.median(row, first) and results.median(row, second):
            times = (results.seconds(row, method) or beyond for method in (first, second))
            groups[Path(row.domain).stem if few else "rows"].append(tuple(times))
    for (name, points), marker in zip(groups.items(), cycle(_MARKERS)):
        label = "".join(filter(str.isalnum, name))[:20] or "rows"  # $ and _ would be markup
        axes.scatter(*zip(*points, strict=True), marker=marker, label=label, alpha=0.75)
    span = min(0.1, limit / 10), 2.2 * limit
    axes.plot(span, span, color="grey", linewidth=0.8)
    for line in axes.axhline, axes.axvline:
        line(beyond, color="grey", linewidth=0.8, linestyle=":")
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span)
    axes.set(xlabel=f"{METHODS[first].title} (s)", ylabel=f"{METHODS[second].title} (s)")
    if groups:
        figure.legend(fontsize="small", loc="outside upper center", ncols=3, frameon=False)
    return figure


def _cactus(results: Results, limit: float) -> Figure:
    figure = Figure(figsize=(8.8, 4.2), layout="constrained")
    axes = figure.subplots()
    for method, marker in zip(filter(METHODS.__contains__, results.methods), cycle(_MARKERS)):
        times = sorted(filter(None, (results.seconds(row, method) for row in results.rows)))
        axes.plot(
            range(1, len(times) + 1),
            times,
            marker=marker,
            markersize=4,
            label=METHODS[method].title,
        )
    axes.set(ylim=(min(0.1, limit / 10), 1.5 * limit), xlim=(0, len(results.rows) + 1))
    axes.set(yscale="log", xlabel="rows decided", ylabel="seconds")
    axes.locator_params(axis="x", integer=True)
    figure.legend(loc="outside right upper", fontsize="small")
    return figure
