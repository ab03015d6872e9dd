/** Turns the cells of a table into feature vectors and labels. Free of Spark. Internal. */
@NullMarked
package org.auxin.table;

import org.jspecify.annotations.NullMarked;
