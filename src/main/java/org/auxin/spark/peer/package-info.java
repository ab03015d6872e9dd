/** Internal. Direct links between the tasks of a barrier stage. */
@NullMarked
package org.auxin.spark.peer;

import org.jspecify.annotations.NullMarked;
