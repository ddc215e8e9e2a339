"""The methods of the paper that this project implements: its Algorithms 2, 3 and 4.

The model that they share, with Algorithm 1, is in `model/`. Their sparse solvers are in `solvers/`.
"""
