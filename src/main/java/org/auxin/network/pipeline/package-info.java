/** Internal. Strategies in which each worker owns a stretch of the layers. */
@NullMarked
package org.auxin.network.pipeline;

import org.jspecify.annotations.NullMarked;
