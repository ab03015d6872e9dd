/**
 * What jobs share: their columns, and the set-up of a fit. A job takes plain values and returns
 * plain results. Internal.
 */
@NullMarked
package org.auxin.job;

import org.jspecify.annotations.NullMarked;
