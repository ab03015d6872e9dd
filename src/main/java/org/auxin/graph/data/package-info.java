/** Internal: the compact forms of a graph, from shards of edges to communities. */
@NullMarked
package org.auxin.graph.data;

import org.jspecify.annotations.NullMarked;
