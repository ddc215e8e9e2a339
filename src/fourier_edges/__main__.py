"""`python -m fourier_edges` is the `fourier-edges` command."""

from fourier_edges.cli import main

main()
