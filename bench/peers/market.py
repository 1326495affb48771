"""Reads each Matrix Market file named on the command line with SciPy, and writes it again.

FILE.dense gets the matrix as SciPy read it: complex128, row by row. FILE.scipy.mtx gets it as SciPy
writes it, in the same format, field and symmetry.
"""
import sys

import numpy as np
import scipy.io
import scipy.sparse

for path in sys.argv[1:]:
    *_, field, symmetry = scipy.io.mminfo(path)
    matrix = scipy.io.mmread(path)
    dense = matrix.toarray() if scipy.sparse.issparse(matrix) else matrix
    np.ascontiguousarray(dense, dtype=np.complex128).tofile(path + ".dense")
    scipy.io.mmwrite(path + ".scipy.mtx", matrix, field=field, symmetry=symmetry, precision=17)
