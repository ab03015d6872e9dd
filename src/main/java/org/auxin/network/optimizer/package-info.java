/** Internal. Optimizers and preconditioners: how a gradient becomes a step. */
@NullMarked
package org.auxin.network.optimizer;

import org.jspecify.annotations.NullMarked;
