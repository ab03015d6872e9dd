/** Top-k scans of all the rows of a block. Internal. */
@NullMarked
package org.auxin.search.flat;

import org.jspecify.annotations.NullMarked;
