/** Internal. ParMAC, which trains binary autoencoders where the rows are stored. */
@NullMarked
package org.auxin.hashing.train;

import org.jspecify.annotations.NullMarked;
