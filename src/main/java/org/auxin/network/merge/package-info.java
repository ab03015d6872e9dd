/** Internal: merging networks that were trained apart. */
@NullMarked
package org.auxin.network.merge;

import org.jspecify.annotations.NullMarked;
