/** Internal. What a partition needs in order to train its copy of a network, under any strategy. */
@NullMarked
package org.auxin.network.worker;

import org.jspecify.annotations.NullMarked;
