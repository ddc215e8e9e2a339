"""The report's sections in their order."""

SECTIONS = {
    "leaderboard": "leaderboard:draw",
    "testbed": "testbed:draw",
    "paper-exact": "paper_exact:draw",
    "paper-noisy": "paper_noisy:draw",
    "resolution": "paper_noisy:resolution",
    "calibration": "gridless:calibration",
    "doubts": "doubts:draw",
    "held-out": "doubts:held_out",
    "separation": "gridless:separation",
    "families": "gridless:families",
    "transition": "transition:draw",
    "files": "files:draw",
    "images": "images:draw",
    "lines": "lines:draw",
    "speed": "speed:draw",
    "plots": "sweeps:draw",
    "provenance": "summary:provenance",  # fed by every result
}
POOLED = (
    "leaderboard",
    "testbed",
    "doubts",
    "held-out",
    "files",
    "images",
    "lines",
    "speed",
    "plots",
    "provenance",
)  # all sweeps as one
GROUPS = {  # the headings of the page's navigation
    "The paper": ("paper-exact", "paper-noisy", "resolution"),
    "In depth": ("calibration", "doubts", "held-out", "separation", "families", "transition"),
    "Other data": ("files", "images", "lines"),
    "This run": ("speed", "plots", "provenance"),
}
