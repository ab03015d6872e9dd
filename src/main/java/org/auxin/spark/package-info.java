/**
 * Internal. Runs programs of supersteps on Spark, and keeps their data, checkpoints and outputs.
 */
@NullMarked
package org.auxin.spark;

import org.jspecify.annotations.NullMarked;
