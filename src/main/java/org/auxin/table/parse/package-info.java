/** Reads a table's fields as numbers, times, vectors and words. Internal. */
@NullMarked
package org.auxin.table.parse;

import org.jspecify.annotations.NullMarked;
