/** Fits and applies covariance models. Internal. */
@NullMarked
package org.auxin.job.covariance;

import org.jspecify.annotations.NullMarked;
