/** Parses fvecs, bvecs, ivecs, IDX and npy. Free of Spark. Internal. */
@NullMarked
package org.auxin.input.binary;

import org.jspecify.annotations.NullMarked;
