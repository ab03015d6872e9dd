/**
 * Additive quantization: a vector is approximated by a sum of codewords, one from each of several
 * codebooks of 256, so that each byte of a code names a codeword.
 */
@NullMarked
package org.auxin.hashing.additive;

import org.jspecify.annotations.NullMarked;
