"""One look for every plot. Projected points are hollow, and projected bars hatched."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from .figure import Figure, as_figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555"]
MARKERS = "os^vDPX"
PANEL_INCHES = (4.6, 3.5)
HATCH = "////"


def panels(count: int = 1, columns: int = 3, width: float = 1) -> tuple[Canvas, list[Axes]]:
    """A canvas with `count` panels, each `width` times the usual."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    inches = (PANEL_INCHES[0] * width * columns, PANEL_INCHES[1] * rows)
    canvas = Canvas(figsize=inches, dpi=110, layout="constrained")
    axes = [canvas.add_subplot(rows, columns, place + 1) for place in range(count)]
    for panel in axes:
        panel.grid(alpha=0.25)
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
    return canvas, axes


def line(panel: Axes, xs: Sequence[float], ys: Sequence[Figure | float], label: str) -> None:
    """Adds a series in the panel's next colour."""
    place = len(panel.get_legend_handles_labels()[1])
    colour, marker = COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)]
    figures = [as_figure(y) for y in ys]
    panel.plot(xs, [float(y) for y in figures], color=colour, marker=marker, label=label)
    for x, y in zip(xs, figures, strict=True):
        if y.projected:
            panel.plot(x, y.value, color=colour, marker=marker, mfc="white", gid="projected")


def bars(panel: Axes, groups: Sequence[str], series: Mapping[str, Sequence[Figure]]) -> None:
    """A cluster of bars for each group, each bar with its value."""
    width = 0.84 / len(series)
    for place, (label, figures) in enumerate(series.items()):
        colour = COLOURS[place % len(COLOURS)]
        panel.bar(0, math.nan, color=colour, label=label)
        for group, figure in enumerate(figures):
            x = group - 0.42 + width * (place + 0.5)
            if figure.is_missing:
                place_on_axis = panel.get_xaxis_transform()
                panel.text(
                    x, 0.02, str(figure), transform=place_on_axis, rotation=90, size=7, ha="center"
                )
                continue
            hatch, gid = (HATCH, "projected") if figure.projected else (None, None)
            bar = panel.bar(x, figure.value, width, color=colour, ec="white", hatch=hatch, gid=gid)
            panel.bar_label(bar, [str(figure)], size=7, rotation=90, padding=2)
    panel.set_xticks(range(len(groups)), groups)
    panel.set_xlim(-0.5, len(groups) - 0.5)
    panel.grid(visible=False, axis="x")
    panel.margins(y=0.15)


def rank_axis(panel: Axes, ranks: Sequence[int]) -> None:
    panel.set_xscale("log", base=2)
    panel.set_xticks(ranks, [str(count) for count in ranks])
    panel.xaxis.set_minor_locator(NullLocator())
    panel.set_xlabel("ranks")


def log_axis(panel: Axes, label: str) -> None:
    """Makes the vertical axis logarithmic, with plain numbers. Call it after drawing."""
    panel.set_ylabel(label)
    if not panel.dataLim.ymax > 0:
        return
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    panel.yaxis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    panel.yaxis.set_minor_formatter(NullFormatter())


def legend(panel: Axes, beside: bool = False) -> None:
    """Names the panel's series, and the look of a projection if it has one."""
    handles, labels = panel.get_legend_handles_labels()
    if any(it.get_gid() == "projected" for it in panel.lines):
        handles.append(Line2D([], [], color="grey", marker="o", mfc="white", linestyle=""))
        labels.append("projected")
    if any(it.get_gid() == "projected" for it in panel.patches):
        handles.append(Patch(facecolor="grey", edgecolor="white", hatch=HATCH))
        labels.append("projected")
    legend = panel.legend(handles, labels, fontsize=8, frameon=False)
    if beside:
        legend.set_loc("upper left")
        legend.set_bbox_to_anchor((1.01, 1))


def legend_in_spare_panel(last: Axes) -> None:
    """One legend for all panels, in the empty place after the `last` of them."""
    legend(last, beside=True)
    drawn = last.get_legend()
    assert drawn is not None
    drawn.set_bbox_to_anchor((1.25, 0.9))
    drawn.set_in_layout(False)
