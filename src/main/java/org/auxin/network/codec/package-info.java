/** Internal. Codecs: how a message is packed. */
@NullMarked
package org.auxin.network.codec;

import org.jspecify.annotations.NullMarked;
