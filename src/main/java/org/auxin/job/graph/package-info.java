/** Trains and applies graph networks. Internal. */
@NullMarked
package org.auxin.job.graph;

import org.jspecify.annotations.NullMarked;
