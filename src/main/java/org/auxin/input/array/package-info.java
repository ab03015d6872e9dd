/** Reads arrays: the vecs and big-ann formats, IDX, NumPy and HDF5. Internal. */
@NullMarked
package org.auxin.input.array;

import org.jspecify.annotations.NullMarked;
