/** Internal. The commands of submit/auxin; the command line itself is public. */
@NullMarked
package org.auxin.cli;

import org.jspecify.annotations.NullMarked;
