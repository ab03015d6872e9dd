/** Finds from a table's statistics how to encode each column. Internal. */
@NullMarked
package org.auxin.table.infer;

import org.jspecify.annotations.NullMarked;
