/** Measures a model's quality. Internal. */
@NullMarked
package org.auxin.job.evaluate;

import org.jspecify.annotations.NullMarked;
