/** Internal. The registry of methods, and the trainer that runs any of them. */
@NullMarked
package org.auxin.network.train;

import org.jspecify.annotations.NullMarked;
