/** Internal. Optimisation arithmetic that belongs to no one model family. */
@NullMarked
package org.auxin.optim;

import org.jspecify.annotations.NullMarked;
