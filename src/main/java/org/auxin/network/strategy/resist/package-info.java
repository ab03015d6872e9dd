/** Internal: ResIST, which deals a network's residual blocks out to the partitions. */
@NullMarked
package org.auxin.network.strategy.resist;

import org.jspecify.annotations.NullMarked;
