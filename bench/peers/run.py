"""Times one task of a peer. bench/support/peers.ts fills the folder and judges the answer."""

import ctypes
import inspect
import json
import resource
import sys
import time
from pathlib import Path

import numpy as np

folder = Path(sys.argv[1])
task = json.loads((folder / "task.json").read_text())
scalar = np.complex128 if task["field"] == "complex" else np.float64
pointers = np.fromfile(folder / "rowPointers", np.int32)
columns = np.fromfile(folder / "columnIndices", np.int32)
values = np.fromfile(folder / "values", scalar)
b = np.fromfile(folder / "b", scalar)


def memory(field: str) -> int:
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(status.read_text().split(field + ":")[1].split()[0])


def timed(work, barrier=lambda: None) -> dict:
    """The fastest repeat of work(), which returns its count of iterations."""
    loaded = memory("VmRSS")
    times = []
    for _ in range(task.get("repeats", 1)):
        barrier()
        start = time.perf_counter()
        iterations = work()
        barrier()
        times.append(time.perf_counter() - start)
    peak = memory("VmHWM")
    return {
        "seconds": min(times) / task.get("calls", 1),
        "iterations": iterations,
        "peakBytes": peak,
        "addedBytes": peak - loaded,
    }


def run_petsc():
    from petsc4py import PETSc

    world = PETSc.COMM_WORLD
    n = task["rows"]
    first, last = (n * k // world.size for k in (world.rank, world.rank + 1))
    begin, end = pointers[first], pointers[last]
    rows = (pointers[first : last + 1] - begin, columns[begin:end], values[begin:end])
    A = PETSc.Mat().createAIJ(((last - first, n), (last - first, n)), csr=rows)
    x, rhs = A.createVecs()
    rhs.array = b[first:last]
    for name, value in task.get("options", {}).items():
        PETSc.Options()[name] = value
    if task.get("options", {}).get("pc_type") == "cholesky":
        A.setOption(PETSc.Mat.Option.SPD, True)

    def multiply() -> int:
        for _ in range(task["calls"]):
            A.mult(rhs, x)
        return 0

    def solve() -> int:
        ksp = PETSc.KSP().create()
        ksp.setOperators(A)
        ksp.setFromOptions()
        ksp.solve(rhs, x)
        iterations = ksp.getIterationNumber()
        ksp.destroy()
        return iterations

    result = timed(multiply if task["task"] == "product" else solve, world.barrier)
    gather, whole = PETSc.Scatter.toZero(x)
    gather.scatter(x, whole)
    return (result, whole.array.copy()) if world.rank == 0 else (None, None)


def run_scipy():
    from scipy.sparse import csr_matrix, linalg

    A = csr_matrix((values, columns, pointers), (task["rows"], task["cols"]))
    options = task.get("options", {})
    x = np.empty(task["cols"], scalar)
    by_columns = A.tocsc() if task["task"] == "splu" else None

    def factor() -> int:
        x[:] = linalg.splu(by_columns, **options).solve(b)
        return 0

    def iterate() -> int:
        if task["method"] == "lsqr":
            x[:], _, steps, *_ = linalg.lsqr(A, b, atol=0, btol=task["tolerance"], **options)
            return steps
        method = getattr(linalg, task["method"])
        parameters = inspect.signature(method).parameters
        settings = {"rtol" if "rtol" in parameters else "tol": task["tolerance"], **options}
        if "atol" in parameters:
            settings["atol"] = 0
        steps = []
        x[:], _ = method(A, b, callback=lambda _: steps.append(1), **settings)
        return len(steps)

    found = {}

    def pseudo_invert() -> int:
        left, sizes, right = np.linalg.svd(A.toarray(), full_matrices=False)
        rank = int((sizes > sizes[0] * max(A.shape) * np.finfo(float).eps).sum())
        x[:] = right[:rank].conj().T @ (left[:, :rank].conj().T @ b / sizes[:rank])
        dropped = max(sizes[rank:].max(initial=0), sizes[0] * np.finfo(float).eps)
        found.update(rank=rank, gap=sizes[rank - 1] / dropped)
        return 0

    if task["task"] == "pinv":
        return {**timed(pseudo_invert), **found}, x
    return timed(factor if task["task"] == "splu" else iterate), x


def run_spectral():
    """The answer is the sorted moduli of the values, or for the exponential the vector."""
    from scipy.sparse import csr_matrix, linalg

    A = csr_matrix((values, columns, pointers), (task["rows"], task["cols"]))
    method, options = task["method"], task["options"]
    A = A.tocsc() if "sigma" in options else A
    operands = (options.pop("t") * A, b) if method == "expm_multiply" else (A,)
    found = []

    def work() -> int:
        found[:] = [getattr(linalg, method)(*operands, **options)]
        return 0

    result = timed(work)
    if method == "expm_multiply":
        return result, found[0]
    return result, np.sort(np.abs(found[0][1 if method == "svds" else 0]))


def run_algebra():
    """Each operation as its users would write it, which leaves the rows of some results unsorted."""
    from scipy.sparse import csr_matrix

    A = csr_matrix((values, columns, pointers), (task["rows"], task["cols"]))
    order = np.fromfile(folder / "b", np.float64).astype(np.int32)

    def slicing(rows):
        kept = rows[rows < task["cols"]]
        return lambda: A[rows][:, kept]

    operations = {
        "transpose": lambda: A.T.tocsr(),
        "sorted slice": slicing(np.sort(order[: int(0.9 * len(order))])),
        "shuffled slice": slicing(order[: len(order) // 2]),
        "square": lambda: A @ A,
        "gram": lambda: (A.conj() if scalar is np.complex128 else A).T @ A,
    }
    times, images = {}, []
    for name in task["operations"]:
        result = timed(lambda: operations[name]().nnz)
        times[name] = result["seconds"]
        made = operations[name]()
        probe = np.cos(np.arange(made.shape[1] * values.itemsize // 8)).view(scalar)
        images.append(made @ probe)
    return {**result, "times": times}, np.concatenate(images)


def record(sizes: int, arrays: int, flags: int):
    fields = [("sizes", ctypes.c_size_t * sizes), ("arrays", ctypes.c_void_p * arrays)]
    return type("Record", (ctypes.Structure,), {"_fields_": [*fields, ("flags", ctypes.c_int * flags)]})


sparse, dense = record(3, 5, 6), record(4, 2, 2)  # cholmod_sparse and cholmod_dense


def run_spsolve():
    from scipy.sparse import csc_matrix, csr_matrix, linalg

    A = csr_matrix((values, columns, pointers)).tocsc()
    x = np.empty(task["cols"], scalar)

    def steps() -> int:
        for _ in range(task["calls"]):
            x[:] = linalg.spsolve(csc_matrix((A.data, A.indices, A.indptr), A.shape), b)
        return 0

    return timed(steps), x


def run_cholmod():
    """With its default settings, and with the work space that it lets a caller keep."""
    library = ctypes.CDLL(str(Path(sys.prefix, "lib", "libcholmod.so")))
    library.cholmod_analyze.restype = ctypes.c_void_p
    common = ctypes.create_string_buffer(1 << 15)
    library.cholmod_start(common)
    n, count = task["rows"], task["columns"]
    arrays = (pointers.ctypes.data, columns.ctypes.data, None, values.ctypes.data, None)
    matrix = ctypes.byref(sparse((n, n, len(values)), arrays, (1, 0, 1, 0, 1, 1)))
    factor = ctypes.c_void_p(library.cholmod_analyze(matrix, common))
    library.cholmod_factorize(matrix, factor, common)
    copies = np.tile(b, count)
    right = ctypes.byref(dense((n, count, n * count, n), (copies.ctypes.data, None), (1, 0)))
    found, *work = (ctypes.POINTER(dense)() for _ in range(3))
    arguments = (0, factor, right, None, ctypes.byref(found), None, *map(ctypes.byref, work), common)

    def solves() -> int:
        for _ in range(task["calls"]):
            library.cholmod_solve2(*arguments)
        return 0

    result, x = timed(solves), np.empty(n)
    ctypes.memmove(x.ctypes.data, found.contents.arrays[0], x.nbytes)
    return result, x


def run_spqr():
    """SuiteSparse 7's QR, from the library beside this Python, as conda-forge installs it."""
    from scipy.sparse import csr_matrix

    library = ctypes.CDLL(str(Path(sys.prefix, "lib", "libspqr.so")))
    backslash = library.SuiteSparseQR_C_backslash_default
    backslash.restype = ctypes.POINTER(dense)
    # Backslash gives some solution of a wide system. Only the C++ interface has the shortest.
    shortest = library["_Z22SuiteSparseQR_min2normIdlEP20cholmod_dense_structidP21cholmod_sparse_structS1_P21cholmod_common_struct"]
    shortest.restype = backslash.restype
    default_ordering, default_tolerance = 7, ctypes.c_double(-2)
    common = ctypes.create_string_buffer(1 << 15)
    library.cholmod_l_start(common)
    A = csr_matrix((values, columns, pointers), (task["rows"], task["cols"])).tocsc()
    starts, rows = A.indptr.astype(np.int64), A.indices.astype(np.int64)
    arrays = (starts.ctypes.data, rows.ctypes.data, None, A.data.ctypes.data, None)
    matrix = sparse((*A.shape, A.nnz), arrays, (0, 2, 1, 0, 1, 1))
    right = dense((len(b), 1, len(b), len(b)), (b.ctypes.data, None), (1, 0))
    x = np.empty(task["cols"])

    def solve() -> int:
        system = (ctypes.byref(matrix), ctypes.byref(right), common)
        is_wide = task["rows"] < task["cols"]
        found = (shortest(default_ordering, default_tolerance, *system) if is_wide else backslash(*system)).contents
        ctypes.memmove(x.ctypes.data, found.arrays[0], x.nbytes)
        return 0

    return timed(solve), x


special = {
    "algebra": run_algebra,
    "cholmod": run_cholmod,
    "spectral": run_spectral,
    "spqr": run_spqr,
    "spsolve": run_spsolve,
}
result, answer = special.get(task["task"], run_petsc if task["peer"] == "petsc" else run_scipy)()
if result is not None:
    answer.tofile(folder / "x")
    (folder / "result.json").write_text(json.dumps(result))
