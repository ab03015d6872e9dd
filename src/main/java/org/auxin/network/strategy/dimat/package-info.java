/** Internal. DIMAT: agents that train alone and merge with their neighbours. */
@NullMarked
package org.auxin.network.strategy.dimat;

import org.jspecify.annotations.NullMarked;
