/** Internal. Strategies: who holds what, and who talks to whom. */
@NullMarked
package org.auxin.network.strategy;

import org.jspecify.annotations.NullMarked;
