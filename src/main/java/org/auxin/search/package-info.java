/** Blocks of vectors, metrics and distance kernels. Internal. */
@NullMarked
package org.auxin.search;

import org.jspecify.annotations.NullMarked;
