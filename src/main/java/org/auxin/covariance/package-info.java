/** Sparse inverse covariance: the sums over rows, the solvers and the choice of a penalty. */
@NullMarked
package org.auxin.covariance;

import org.jspecify.annotations.NullMarked;
