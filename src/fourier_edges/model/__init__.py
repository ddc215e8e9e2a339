"""Forward models: what samples a given signal would give.

Every module uses the paper's convention. A signal f lives on [-1, 1], and its sample at the
frequency λ is

    f̂(λ) = ½ ∫ f(x) exp(-iπλx) dx.

λ counts cycles over the domain. The paper calls the frequencies modes, and so does the code.
"The paper" is V. Churchill and A. Gelb, Detecting edges from non-uniform Fourier data via sparse
Bayesian learning, arXiv:1811.12220.
"""
