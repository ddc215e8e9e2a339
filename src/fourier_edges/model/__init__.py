"""Forward models, all in the convention f̂(λ) = ½∫f(x) exp(-iπλx) dx over [-1, 1]."""
