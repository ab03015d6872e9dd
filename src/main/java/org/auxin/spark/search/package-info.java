/** Internal. Nearest-neighbour joins, stored indexes and deduplication as Spark jobs. */
@NullMarked
package org.auxin.spark.search;

import org.jspecify.annotations.NullMarked;
