/** Internal. The contracts of neural-network training, which the subpackages implement. */
@NullMarked
package org.auxin.network;

import org.jspecify.annotations.NullMarked;
