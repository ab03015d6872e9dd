/** What all readers share: their options, formats and result columns. Internal. */
@NullMarked
package org.auxin.input.source;

import org.jspecify.annotations.NullMarked;
