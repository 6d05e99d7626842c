"""Times SciPy on exp(tA)u. Arguments: the folder with A and u, and t. Prints the version and seconds."""

import sys
import time
from pathlib import Path

import numpy as np
import scipy
from scipy.sparse import csr_array
from scipy.sparse.linalg import expm_multiply

folder, t = Path(sys.argv[1]), float(sys.argv[2])
values, columns, offsets, u = (np.fromfile(folder / name, "<f8") for name in ["values", "columns", "offsets", "u"])
matrix = t * csr_array((values, columns.astype(np.int32), offsets.astype(np.int32)))
start = time.perf_counter()
result = expm_multiply(matrix, u, traceA=matrix.trace())
print(scipy.__version__, time.perf_counter() - start)
result.astype("<f8").tofile(folder / "result")
