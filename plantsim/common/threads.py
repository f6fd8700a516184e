"""The environment that keeps NumPy's linear algebra to one thread, if it is set before the import.

The matrices are too small to gain from more, and their last digits depend on the number.
"""

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
