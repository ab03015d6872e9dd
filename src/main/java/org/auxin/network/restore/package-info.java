/** The part of the methods that a stored network needs in order to predict. */
@NullMarked
package org.auxin.network.restore;

import org.jspecify.annotations.NullMarked;
