"""Keep the linear algebra of a function to one thread.

A search makes thousands of products of small matrices, in turn through NumPy's and SciPy's own copies
of BLAS. Their idle threads then compete for the cores, and the search takes longer than on one.
"""

import scipy.linalg  # noqa: F401  # the controller knows only the libraries that are loaded
from threadpoolctl import ThreadpoolController

on_one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")
