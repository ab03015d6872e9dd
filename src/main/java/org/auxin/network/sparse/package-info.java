/** Training on sparse rows, at a cost that follows their non-zeros. */
@NullMarked
package org.auxin.network.sparse;

import org.jspecify.annotations.NullMarked;
