/** Internal. Rules in which a layer's activity minimises an energy. */
@NullMarked
package org.auxin.network.energy;

import org.jspecify.annotations.NullMarked;
