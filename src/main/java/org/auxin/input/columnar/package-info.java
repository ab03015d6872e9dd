/** Reads typed columns: Parquet, ORC, Spark's tables and DataFrames. Internal. */
@NullMarked
package org.auxin.input.columnar;

import org.jspecify.annotations.NullMarked;
