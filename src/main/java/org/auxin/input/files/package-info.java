/** Finds the files behind a path, and opens their bytes. Internal. */
@NullMarked
package org.auxin.input.files;

import org.jspecify.annotations.NullMarked;
