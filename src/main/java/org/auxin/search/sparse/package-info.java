/** The search of sparse rows and texts, by an inverted index. */
@NullMarked
package org.auxin.search.sparse;

import org.jspecify.annotations.NullMarked;
