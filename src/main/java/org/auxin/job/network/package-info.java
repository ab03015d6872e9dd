/** Trains, applies, merges and splits networks. Internal. */
@NullMarked
package org.auxin.job.network;

import org.jspecify.annotations.NullMarked;
