"""Writes the binary files in samples/. It needs SciPy and petsc4py, built for real doubles."""
import io
import os
import tarfile

import numpy as np
import scipy.io
import scipy.sparse as sparse
from petsc4py import PETSc

os.chdir(os.path.join(os.path.dirname(os.path.abspath(__file__)), "samples"))
dense = np.array([[4.5, 0, -280], [-1, 3, 0], [0, 0.25, 12]])
A = sparse.csr_array(dense)
b = np.array([1.5, -2.25, 3])
wide = np.array([[1, 0, 2j, 0, 0, 3], [0, 4 - 5j, 0, 0, 6, 0]])

sparse.save_npz("csr.npz", A)
sparse.save_npz("csc.npz", sparse.csc_matrix(dense.astype("f4")), compressed=False)
sparse.save_npz("coo.npz", sparse.coo_array(A), compressed=False)
sparse.save_npz("dia.npz", sparse.dia_array(A), compressed=False)
sparse.save_npz("bsr.npz", sparse.bsr_array(wide, blocksize=(2, 3)), compressed=False)
sparse.save_npz("sparse-vector.npz", sparse.coo_array(b), compressed=False)
np.savez("arrays.npz", A=np.asfortranarray(dense.astype(">f8")), b=b.astype("f2"), title="A test")
np.save("general.npy", dense)

problem = {"title": "A test", "A": A, "Zeros": A * 2, "b": b[:, None], "aux": {"x": -b[:, None]}}
scipy.io.savemat("collection.mat", {"Problem": problem}, do_compression=True)
cell = np.empty(2, dtype=object)
cell[:] = [np.int16([[1, -2], [3, 4]]), np.zeros((2, 2, 2))]
scipy.io.savemat(
    "workspace.mat",
    {"A": A, "Z": sparse.csc_array(wide), "mask": A != 0, "b": b, "n": 3, "C": cell},
)

with tarfile.open("collection.tar.gz", "w:gz") as archive:
    for name, array in [("small_b", b[:, None]), ("small", A), ("small_x", -b[:, None])]:
        text = io.BytesIO()
        scipy.io.mmwrite(text, array)
        member = tarfile.TarInfo(f"small/{name}.mtx")
        member.size = text.tell()
        archive.addfile(member, io.BytesIO(text.getvalue()))

viewer = PETSc.Viewer().createBinary("system.petsc", "w")
PETSc.Mat().createAIJ(A.shape, csr=(A.indptr, A.indices, A.data)).view(viewer)
PETSc.IS().createGeneral([2, 0, 1]).view(viewer)
PETSc.Vec().createWithArray(b).view(viewer)
viewer.pushFormat(PETSc.Viewer.Format.NATIVE)
PETSc.Mat().createDense((2, 3), array=np.asfortranarray(dense[:2])).view(viewer)
viewer.destroy()
os.remove("system.petsc.info")
