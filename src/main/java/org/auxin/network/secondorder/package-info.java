/** Internal. Second-order optimizers: few, heavy steps that the driver works out. */
@NullMarked
package org.auxin.network.secondorder;

import org.jspecify.annotations.NullMarked;
