/** Reads text: CSV, JSON Lines and LIBSVM. Internal. */
@NullMarked
package org.auxin.input.delimited;

import org.jspecify.annotations.NullMarked;
