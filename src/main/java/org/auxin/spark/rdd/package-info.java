/** Caching, shuffling and serialising RDDs of blocks. Internal. */
@NullMarked
package org.auxin.spark.rdd;

import org.jspecify.annotations.NullMarked;
