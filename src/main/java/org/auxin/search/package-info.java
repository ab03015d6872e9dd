/** Internal. Nearest-neighbour search over blocks of vectors, with no Spark in it. */
@NullMarked
package org.auxin.search;

import org.jspecify.annotations.NullMarked;
