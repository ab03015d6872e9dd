/** Internal. Rules in which a layer's activity minimises an energy. */
@NullMarked
package org.auxin.network.rule.energy;

import org.jspecify.annotations.NullMarked;
