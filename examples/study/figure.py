"""A figure and a table for a paper, from the joined runs."""

import matplotlib.pyplot as plt
import seaborn as sns

import fourier_edges

cases = fourier_edges.to_frame("both/data/results/sweep.nc")

sns.set_theme("paper", "whitegrid", "colorblind", rc={"pdf.fonttype": 42})
grid = sns.relplot(
    cases, kind="line", x="M", y="loss", hue="method", style="method", markers=True, dashes=False,
    estimator="median", errorbar=("pi", 50), height=3, aspect=1.2,
)  # fmt: skip
grid.set(xscale="log", yscale="log").savefig("loss.pdf")
plt.close(grid.figure)

table = cases.pivot_table("loss", "method", "M", aggfunc="mean")
table.to_latex("loss.tex", float_format="%.3f", escape=True)
print(table.round(3))
