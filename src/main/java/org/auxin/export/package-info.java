/** Internal. Saved models as ONNX graphs. */
@NullMarked
package org.auxin.export;

import org.jspecify.annotations.NullMarked;
