/** Runs programs of supersteps on stages or peers, with checkpoints. Internal. */
@NullMarked
package org.auxin.spark.runner;

import org.jspecify.annotations.NullMarked;
