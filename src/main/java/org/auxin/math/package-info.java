/** Internal. Float matrices, row storage, BLAS and LAPACK, small solves and random streams. */
@NullMarked
package org.auxin.math;

import org.jspecify.annotations.NullMarked;
