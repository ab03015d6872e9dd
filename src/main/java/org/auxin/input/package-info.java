/** Reads the user's files into DataFrames, a part of a file to a task. Internal. */
@NullMarked
package org.auxin.input;

import org.jspecify.annotations.NullMarked;
