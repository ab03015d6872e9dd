/** Internal. Neural networks: the catalogue of methods, a run's recipe, and the trainer. */
@NullMarked
package org.auxin.network;

import org.jspecify.annotations.NullMarked;
