/** Solvers that improve one set of weights side by side, in step or asynchronously. */
@NullMarked
package org.auxin.network.shared;

import org.jspecify.annotations.NullMarked;
