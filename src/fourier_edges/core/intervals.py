"""The width of a 95% interval."""

Z95 = 1.959964  # standard deviations on either side of the mean: the normal 97.5% quantile
