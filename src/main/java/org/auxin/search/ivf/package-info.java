/** The cells of an IVF index, and the routing of queries to them. Internal. */
@NullMarked
package org.auxin.search.ivf;

import org.jspecify.annotations.NullMarked;
