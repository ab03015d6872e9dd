/** Internal. Layers, their forward and backward passes, and losses. */
@NullMarked
package org.auxin.layer;

import org.jspecify.annotations.NullMarked;
