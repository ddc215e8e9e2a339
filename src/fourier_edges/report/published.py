"""The numbers in V. Churchill and A. Gelb, arXiv:1811.12220."""

SIGNALS = ("f1", "f2", "f3")
PATTERNS = ("jittered", "quadratic", "logarithmic")

TABLE_1 = {  # relative error on exact data, by signal and pattern
    "l1": [[0.0381, 0.2475, 0.3072], [0.0485, 0.0856, 0.2978], [0.0156, 0.1513, 0.2884]],
    "sbl": [[0.0018, 0.0229, 0.0515], [0.0466, 0.0277, 0.0158], [5.4364e-4, 0.011, 0.034]],
}
NOISY = {  # Figures 5, 9 and 10: relative error of one draw, by (signal, pattern, σ)
    ("f1", "logarithmic", 0.02): {"l1": 0.295, "sbl": 0.024},
    ("f2", "quadratic", 0.02): {"l1": 0.364, "sbl": 0.053},
    ("f3", "jittered", 0.02): {"l1": 0.472, "sbl": 0.398},
    ("f1", "logarithmic", 0.08): {"l1": 0.753, "sbl": 0.029},
}
RECONSTRUCTION = {  # Figure 13: relative error at σ = 0.02, by (signal, pattern, order m)
    ("f1", "logarithmic", 2): {"l1": 0.1496, "sbl": 0.0823},
    ("f2", "quadratic", 3): {"l1": 0.1912, "sbl": 0.1015},
    ("f3", "jittered", 1): {"l1": 0.1683, "sbl": 0.1527},
}
