/** From rows of nodes and edges to communities, with no array over all nodes in any one place. */
@NullMarked
package org.auxin.graph.prepare;

import org.jspecify.annotations.NullMarked;
