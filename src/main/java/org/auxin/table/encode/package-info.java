/** The input spec that a model stores, and the featurizer that applies it. Internal. */
@NullMarked
package org.auxin.table.encode;

import org.jspecify.annotations.NullMarked;
