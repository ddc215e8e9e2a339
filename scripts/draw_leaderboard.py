"""Draw the README's picture of the leaderboard, from the ranking that a run's report saved.

Usage: python scripts/draw_leaderboard.py [REPORTS]

REPORTS is the folder of the report, which is reports/ after `make`.
"""

import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fourier_edges.report.style import TRUTH, apply_theme, choose_colour

ROOT = Path(__file__).resolve().parents[1]
PICTURE = ROOT / "docs" / "pictures" / "leaderboard.png"
ROW_HEIGHT, MARGIN = 0.19, 0.65  # inches. Fifteen methods then fit on the README's first screen


def draw_ranking(ranking: pd.DataFrame) -> Figure:
    """Draw a bar for each method's mean loss, with its 95% interval, its value and its time."""
    figure = Figure(figsize=(7, MARGIN + ROW_HEIGHT * len(ranking)), layout="constrained")
    axes, table = figure.subplots(1, 2, width_ratios=[3, 1])
    rows = range(len(ranking))
    colours = [choose_colour(name) for name in ranking.solver]
    axes.barh(rows, ranking.loss, height=0.7, color=colours)
    axes.hlines(rows, ranking.low, ranking.high, color=TRUTH, linewidth=1)
    axes.set_yticks(rows, ranking.solver)
    axes.set(xlabel="mean loss, with its 95% interval (lower is better)")
    axes.set(xlim=(0, None), ylim=(len(ranking) - 0.5, -0.5))
    axes.grid(False, axis="y")

    columns = {
        "rank": list(ranking["rank"]),
        "loss": [f"{loss:.2f}" for loss in ranking.loss],
        "CPU s": [f"{seconds:.3f}" for seconds in ranking.seconds],
    }
    table.set(xlim=(-1, len(columns) - 1), ylim=axes.get_ylim())
    table.set_axis_off()
    for column, (heading, cells) in enumerate(columns.items()):
        table.text(column, -0.6, heading, ha="right", va="bottom", size="small", weight="bold")
        for row, cell in enumerate(cells):
            table.text(column, row, cell, ha="right", va="center", size="small")
    return figure


def main() -> None:
    reports = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "reports"
    table = reports / "tables" / "leaderboard.csv"
    if not table.is_file():
        sys.exit(f"{reports} holds no leaderboard: run `make` first, or name the report's folder")
    apply_theme()
    draw_ranking(pd.read_csv(table, dtype={"rank": str})).savefig(PICTURE, dpi=150)
    print(f"wrote {PICTURE}")


if __name__ == "__main__":
    main()
