/** What every parser shares: bytes, cursors and limits. Free of Spark. Internal. */
@NullMarked
package org.auxin.input.io;

import org.jspecify.annotations.NullMarked;
