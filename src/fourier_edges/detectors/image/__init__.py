"""Edges of an image from samples of its 2-D Fourier transform."""
