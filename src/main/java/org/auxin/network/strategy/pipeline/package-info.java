/** Internal. Strategies in which each worker owns some consecutive layers. */
@NullMarked
package org.auxin.network.strategy.pipeline;

import org.jspecify.annotations.NullMarked;
