/** Internal. Samplers: which rows make a batch. */
@NullMarked
package org.auxin.network.sampler;

import org.jspecify.annotations.NullMarked;
