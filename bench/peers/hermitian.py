"""Times a peer's search for the lowest eigenpairs. bench/suites/hermitian.ts fills the folder and judges the answer."""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as linalg

folder = Path(sys.argv[1])
task = json.loads((folder / "task.json").read_text())
count, tolerance = task["count"], task["tolerance"]


def load(name):
    if not (folder / f"{name}.values").exists():
        return None
    parts = (("values", np.float64), ("columnIndices", np.int32), ("rowPointers", np.int32))
    return sp.csr_matrix(tuple(np.fromfile(folder / f"{name}.{part}", kind) for part, kind in parts))


A, M = load("A"), load("M")


def eigsh():
    return lambda: linalg.eigsh(A, count, M, sigma=0, tol=tolerance)


def gauss_seidel():
    """A forward and a backward sweep. SuperLU serves only as a fast triangular solver."""
    lower, diagonal = linalg.splu(sp.tril(A, format="csc"), "NATURAL", 0), sp.diags(A.diagonal())
    return lambda R: lower.solve(diagonal @ lower.solve(R), "T")


def incomplete_lu():
    return linalg.spilu(A.tocsc(), drop_tol=0.02, permc_spec="NATURAL", diag_pivot_thresh=0).solve


preconditioners = {
    "none": lambda: None,
    "jacobi": lambda: sp.diags(1 / A.diagonal()),
    "gauss-seidel": gauss_seidel,
    "ilu": incomplete_lu,
}


def lobpcg(preconditioner):
    """Its tolerance is on the residual itself, so it gets the largest that we were left with."""
    warnings.simplefilter("ignore")
    start = np.random.default_rng(1).normal(size=(A.shape[0], count))
    return lambda: linalg.lobpcg(
        A, start, M, preconditioners[preconditioner](), tol=task["residual"], maxiter=100_000, largest=False
    )


def slepc():
    """Krylov-Schur with shift and invert, on CHOLMOD's factors."""
    from petsc4py import PETSc
    from slepc4py import SLEPc

    matrices = [PETSc.Mat().createAIJ(B.shape, csr=(B.indptr, B.indices, B.data)) for B in (A, M) if B is not None]

    def work():
        solver = SLEPc.EPS().create()
        solver.setOperators(*matrices)
        solver.setProblemType(SLEPc.EPS.ProblemType.HEP if M is None else SLEPc.EPS.ProblemType.GHEP)
        solver.setDimensions(count)
        solver.setTolerances(tolerance)
        solver.setTarget(0)
        solver.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
        solver.getST().setType("sinvert")
        inner = solver.getST().getKSP()
        inner.setType("preonly")
        inner.getPC().setType("cholesky")
        inner.getPC().setFactorSolverType("cholmod")
        solver.solve()
        vectors = [matrices[0].createVecRight() for _ in range(count)]
        values = [solver.getEigenpair(k, vector).real for k, vector in enumerate(vectors)]
        return np.array(values), np.array([vector.array for vector in vectors]).T

    return work


peer, *settings = task["peer"].split(" + ")
work = {"eigsh": eigsh, "lobpcg": lobpcg, "slepc": slepc}[peer](*settings)
(folder / "started").write_text(str(1000 * time.time()))
start = time.perf_counter()
values, vectors = work()
seconds = time.perf_counter() - start
order = np.argsort(values)
np.ascontiguousarray(vectors.T[order]).tofile(folder / "vectors")
(folder / "result.json").write_text(json.dumps({"seconds": seconds, "values": values[order].tolist()}))
