/** Trains one network by several methods. Internal. */
@NullMarked
package org.auxin.job.compare;

import org.jspecify.annotations.NullMarked;
