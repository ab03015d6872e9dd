/** Internal. The error that marks a user's mistake. */
@NullMarked
package org.auxin.error;

import org.jspecify.annotations.NullMarked;
