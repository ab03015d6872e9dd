/** Internal. What the Python package needs of the JVM. */
@NullMarked
package org.auxin.python;

import org.jspecify.annotations.NullMarked;
