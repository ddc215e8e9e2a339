"""The report's sections in their order."""

SECTIONS = {
    "leaderboard": "summary:leaderboard",
    "paper-exact": "paper_exact:draw",
    "paper-noisy": "paper_noisy:draw",
    "resolution": "paper_noisy:resolution",
    "calibration": "gridless:calibration",
    "separation": "gridless:separation",
    "families": "gridless:families",
    "files": "files:draw",
    "images": "images:draw",
    "speed": "speed:draw",
    "plots": "sweeps:draw",
    "provenance": "summary:provenance",  # fed by every result
}
POOLED = ("files", "images", "speed", "plots", "provenance")  # drawn once, and not for each sweep
