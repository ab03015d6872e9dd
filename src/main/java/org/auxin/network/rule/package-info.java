/** Internal. Learning rules: what error each layer gets. */
@NullMarked
package org.auxin.network.rule;

import org.jspecify.annotations.NullMarked;
