/** Internal. The files of a model folder. */
@NullMarked
package org.auxin.model.format;

import org.jspecify.annotations.NullMarked;
