/** Internal: cuts a graph into balanced communities with few edges between them. */
@NullMarked
package org.auxin.graph.partition;

import org.jspecify.annotations.NullMarked;
