/** Internal. Strategies in which each worker owns a stretch of the layers. */
@NullMarked
package org.auxin.network.strategy.pipeline;

import org.jspecify.annotations.NullMarked;
