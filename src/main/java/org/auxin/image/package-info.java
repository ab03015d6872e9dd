/** Decodes, turns and resizes pictures. It knows nothing of Spark. */
@NullMarked
package org.auxin.image;

import org.jspecify.annotations.NullMarked;
