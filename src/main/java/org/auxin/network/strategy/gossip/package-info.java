/** Internal. Gossip and DIMAT: agents that train alone and merge with their neighbours. */
@NullMarked
package org.auxin.network.strategy.gossip;

import org.jspecify.annotations.NullMarked;
