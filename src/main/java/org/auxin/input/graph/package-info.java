/** Internal: reads graphs from folders, LINQS files and npz archives. */
@NullMarked
package org.auxin.input.graph;

import org.jspecify.annotations.NullMarked;
