/** Internal. Quantizers and projections that compress arrays of floats. */
@NullMarked
package org.auxin.compress;

import org.jspecify.annotations.NullMarked;
