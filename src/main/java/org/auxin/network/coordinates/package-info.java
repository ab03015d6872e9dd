/** Internal. Rules that give every hidden unit a variable for each row: ADMM and MAC. */
@NullMarked
package org.auxin.network.coordinates;

import org.jspecify.annotations.NullMarked;
