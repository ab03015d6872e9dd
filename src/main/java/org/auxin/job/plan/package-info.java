/** Predicts a job's time on more workers from short trials. Internal. */
@NullMarked
package org.auxin.job.plan;

import org.jspecify.annotations.NullMarked;
