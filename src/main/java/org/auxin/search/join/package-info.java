/** Scans of probed cells, and the tuning of their recall. Internal. */
@NullMarked
package org.auxin.search.join;

import org.jspecify.annotations.NullMarked;
