/** Internal. Top-k search over the codes or vectors of one partition. */
@NullMarked
package org.auxin.hashing.search;

import org.jspecify.annotations.NullMarked;
