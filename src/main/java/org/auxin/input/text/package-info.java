/** Parses lines, numbers, CSV and LIBSVM. Free of Spark. Internal. */
@NullMarked
package org.auxin.input.text;

import org.jspecify.annotations.NullMarked;
