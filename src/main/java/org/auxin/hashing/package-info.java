/** Internal. Binary autoencoders trained by ParMAC, and search over their codes. */
@NullMarked
package org.auxin.hashing;

import org.jspecify.annotations.NullMarked;
