/** Internal: the self-contained HTML report of a training run or a comparison. */
@NullMarked
package org.auxin.report;

import org.jspecify.annotations.NullMarked;
