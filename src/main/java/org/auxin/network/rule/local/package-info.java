/** Internal. Rules that train each module of a network on a loss of its own. */
@NullMarked
package org.auxin.network.rule.local;

import org.jspecify.annotations.NullMarked;
