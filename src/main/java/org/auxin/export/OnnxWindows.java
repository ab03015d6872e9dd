package org.auxin.export;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.Arrays;
import java.util.stream.Stream;
import org.auxin.layer.Shape;
import org.auxin.layer.Window;

/** Reads the window of a convolution or a pool from its node. */
final class OnnxWindows {
  private static final int MAX_NUMBER = 99;

  private OnnxWindows() {}

  static Window of(OnnxFile file, NodeProto node, int[] kernel, Shape input) {
    int[] strides = OnnxFile.integers(node, "strides", 1, 1);
    int[] pads = OnnxFile.integers(node, "pads", 0, 0, 0, 0);
    if (kernel.length != 2 || strides.length != 2 || pads.length != 4) {
      throw file.refuse(node, "does not work on two axes");
    }
    if (Arrays.stream(OnnxFile.integers(node, "dilations")).anyMatch(gap -> gap != 1)) {
      throw file.refuse(node, "is dilated");
    }
    String automatic =
        OnnxFile.attribute(node, "auto_pad").map(own -> own.getS().toStringUtf8()).orElse("");
    int[] sides = {input.height(), input.width()};
    boolean extended = false;
    for (int axis = 0; axis < 2; axis++) {
      if (kernel[axis] < 1 || strides[axis] < 1 || Math.min(pads[axis], pads[axis + 2]) < 0) {
        throw file.damaged("the window of a " + node.getOpType() + " node is empty");
      }
      if (automatic.startsWith("SAME")) {
        int all =
            Math.max(
                0, (sides[axis] - 1) / strides[axis] * strides[axis] + kernel[axis] - sides[axis]);
        pads[axis] = automatic.equals("SAME_UPPER") ? all / 2 : all - all / 2;
        pads[axis + 2] = all - pads[axis];
      }
      // Rounding the output's size up adds a window, if that begins within the image.
      int span = sides[axis] + pads[axis] + pads[axis + 2] - kernel[axis];
      int missing = Math.floorMod(-span, strides[axis]);
      if (OnnxFile.integer(node, "ceil_mode", 0) == 1
          && missing > 0
          && span + missing < sides[axis] + pads[axis]) {
        pads[axis + 2] += missing;
        extended = true;
      }
    }
    boolean uncounted =
        OnnxFile.integer(node, "count_include_pad", 0) == 0
            && Arrays.stream(pads).anyMatch(pad -> pad > 0);
    if (node.getOpType().equals("AveragePool") && (extended || uncounted)) {
      throw file.refuse(node, "leaves its padding out of its means");
    }
    Window window =
        Window.unpadded(kernel[0], kernel[1], strides[0], strides[1])
            .padded(pads[0], pads[1], pads[2], pads[3]);
    if (Stream.of(kernel, strides, pads)
        .flatMapToInt(Arrays::stream)
        .anyMatch(size -> size > MAX_NUMBER)) {
      throw file.refuse(node, "has a kernel, stride or padding above " + MAX_NUMBER);
    }
    if (!window.fits(input)) {
      throw file.refuse(node, "has a window that is larger than its input of " + input);
    }
    return window;
  }
}
