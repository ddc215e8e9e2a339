"""The report's sections in their order."""

SECTIONS = {  # the module of this folder, and the function, that draws each
    "leaderboard": "leaderboard:draw_leaderboard",
    "testbed": "testbed:draw_testbed",
    "reconstructions": "reconstructions:draw_signals",
    "image_reconstructions": "reconstructions:draw_images",
    "replication": "replication.view:draw_replication",
    "factors": "factors:draw_factors",
    "calibration": "calibration:draw_calibration",
    "warnings": "reliability:draw_warnings",
    "held-out": "reliability:draw_held_out",
    "separation": "separation:draw_separation",
    "families": "families:draw_families",
    "transition": "transition:draw_transition",
    "files": "files:draw_files",
    "images": "images:draw",
    "lines": "lines:draw",
    "speed": "speed:draw_speed",
    "plots": "sweeps:draw_sweeps",
    "provenance": "provenance:draw_provenance",  # fed by every result
}
RANKED = ("leaderboard", "reconstructions", "image_reconstructions")  # these rank over their sweeps
POOLED = (  # these draw all of their sweeps as one, and the others draw each sweep in turn
    *RANKED,
    "testbed",
    "replication",
    "warnings",
    "held-out",
    "files",
    "images",
    "lines",
    "speed",
    "plots",
    "provenance",
)
GROUPS = {  # the headings of the page's navigation
    "In depth": (
        "factors",
        "calibration",
        "warnings",
        "held-out",
        "separation",
        "families",
        "transition",
    ),
    "Other data": ("files", "images", "lines"),
    "This run": ("speed", "plots", "provenance"),
}
