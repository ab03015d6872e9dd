/** Internal. Runs Spark's NEAREST BY joins on Auxin's search. It needs Spark 4.2 or later. */
@NullMarked
package org.auxin.sql.nearest;

import org.jspecify.annotations.NullMarked;
