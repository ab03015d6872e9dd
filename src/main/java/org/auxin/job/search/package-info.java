/** Joins, indexes and deduplicates DataFrames of vectors. Internal. */
@NullMarked
package org.auxin.job.search;

import org.jspecify.annotations.NullMarked;
