"""Writes the files beside it with h5py, NumPy and PyArrow. Row i, column j holds 10 i + j."""

import os

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(os.path.dirname(os.path.abspath(__file__)))
rows = 10 * np.arange(7)[:, None] + np.arange(3)
roles = dict(
    train=rows.astype("f4"), test=rows[5:].astype("f4"), neighbors=np.int32([[5, 4], [6, 5]])
)

for name, options in {
    "earliest.hdf5": dict(userblock_size=512),
    "v110.hdf5": dict(libver=("v110", "v114")),
}.items():
    with h5py.File(name, "w", **options) as file:
        file.attrs["distance"] = "angular"
        for key, array in roles.items():
            file[key] = array
        file["more/half"] = rows.astype("f2")
        file["more/big"] = rows.astype(">i2")
        file.create_dataset(
            "more/gzip", data=rows.astype("f8"), chunks=(3, 2), compression="gzip", shuffle=True
        )
        file.create_dataset(
            "more/lzf",
            data=rows.astype("f4"),
            chunks=(4, 3),
            compression="lzf",
            maxshape=(None, 3),
            fillvalue=-1,
        )
        file.create_dataset("holes", shape=(7, 3), dtype="f4", chunks=(4, 2), fillvalue=np.nan)[
            :4
        ] = 1
        file.create_dataset("unwritten", shape=(7, 3), dtype="f4")
        file["names"] = [b"a", b"b"]

np.savez("plain.npz", **roles)
np.savez_compressed(
    "packed.npz", np.asfortranarray(rows.astype("f8")), np.array(["a", 1], dtype=object)
)

halves = pa.array(
    [None if i == 2 else row for i, row in enumerate(rows.astype("f2"))], pa.list_(pa.float16())
)
table = pa.table(
    {"id": [f"r{i}" for i in range(7)], "embedding": halves, "label": np.arange(7) % 2}
)
pq.write_table(table, "half.parquet", row_group_size=3)
