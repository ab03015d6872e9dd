/** Internal: merging networks that were trained apart, and DIMAT, which trains by doing so. */
@NullMarked
package org.auxin.network.merge;

import org.jspecify.annotations.NullMarked;
