/** Internal: graph convolutional networks, trained one community to a partition. */
@NullMarked
package org.auxin.graph;

import org.jspecify.annotations.NullMarked;
