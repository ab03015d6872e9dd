/** Internal. Binary autoencoders: how they scale, encode and decode vectors. */
@NullMarked
package org.auxin.hashing;

import org.jspecify.annotations.NullMarked;
