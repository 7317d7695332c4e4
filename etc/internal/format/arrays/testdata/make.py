# Writes the files scipy*.mat and numpy*.npz. Run it in this folder with SciPy and h5py.
import h5py
import numpy as np
import scipy.io
import scipy.sparse

wide = np.array([[1, 2, 3], [4, 5, 6]]) / 7
both = dict(A=np.array([[0, 1], [-2, 3]]), B=np.array([[0.0], [1]]), K=np.array([1.0, -4]), h=0.01, wide=wide,
            small=np.array([-300, 2], dtype=np.int16), narrow=np.array([0.5, -0.25], dtype=np.float32),
            poles=np.array([-1 + 2j, -1 - 2j]), label="plant", sys={"A": 1}, cube=np.ones((2, 2, 2)),
            gap=np.array([1, np.nan]), none=np.zeros((0, 0)), x=np.ones(2))
thin = np.array([[0, 1.5, 0], [-2, 0, 3]])
scipy.io.savemat("scipy5.mat", both | dict(thin=scipy.sparse.csc_matrix(thin)))
scipy.io.savemat("scipy7.mat", both | dict(thin=scipy.sparse.csc_matrix(thin), long=np.zeros(100001)), do_compression=True)
np.savez("numpy.npz", **both, thin=np.asfortranarray(thin))
np.savez_compressed("numpy-compressed.npz", **both, thin=thin.astype(">f8"), long=np.zeros(100001))

# Version 7.3 is an HDF5 file behind the usual header.
with h5py.File("version73.mat", "w", userblock_size=512) as file:
    file["A"] = both["A"].T
with open("version73.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\x00\x02IM")
