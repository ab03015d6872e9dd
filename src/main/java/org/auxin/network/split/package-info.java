/** RePurpose: dividing a trained network's units among workers, and predicting on them. */
@NullMarked
package org.auxin.network.split;

import org.jspecify.annotations.NullMarked;
