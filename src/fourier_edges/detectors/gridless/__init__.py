"""The gridless Bayesian detector. It models the samples themselves, where the noise is white.

`search` finds knots under a model of one smooth part plus atoms; `polish` tries independent pieces
between them; `combine` weighs the two by their evidence. docs/methods.md gives the models.
"""
