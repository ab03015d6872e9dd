/**
 * The columns and the set-up that jobs share. A job takes plain values and returns plain results.
 * Internal.
 */
@NullMarked
package org.auxin.job;

import org.jspecify.annotations.NullMarked;
