/** Internal: turns node and edge DataFrames into communities, and applies a network to them. */
@NullMarked
package org.auxin.spark.graph;

import org.jspecify.annotations.NullMarked;
