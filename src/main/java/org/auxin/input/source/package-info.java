/** The options, formats and result columns of all readers. Internal. */
@NullMarked
package org.auxin.input.source;

import org.jspecify.annotations.NullMarked;
