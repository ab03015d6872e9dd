/** Spark's version, task slots and failures. Internal. */
@NullMarked
package org.auxin.spark;

import org.jspecify.annotations.NullMarked;
