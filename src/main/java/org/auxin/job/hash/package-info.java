/** Trains hash codes, and encodes rows. Internal. */
@NullMarked
package org.auxin.job.hash;

import org.jspecify.annotations.NullMarked;
