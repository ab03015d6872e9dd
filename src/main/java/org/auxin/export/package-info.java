/** ONNX files: saved models as graphs, and graphs as networks. */
@NullMarked
package org.auxin.export;

import org.jspecify.annotations.NullMarked;
