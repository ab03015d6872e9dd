package org.auxin.export;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.layer.Architecture.Item;
import org.auxin.layer.Architecture.Kind;
import org.auxin.layer.BatchNorm;
import org.auxin.layer.Shape;
import org.auxin.layer.Window;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * Turns steps into layers and their weights. Every activation becomes an item of its own. Sums and
 * products with constants become the scaling if they come first, and else part of a linear layer.
 */
final class OnnxChain {
  private static final int[] TO_PLANAR = {0, 3, 1, 2};
  private static final int[] TO_INTERLEAVED = {0, 2, 3, 1};

  final List<Item> items = new ArrayList<>();

  /** The parameters of each layer that has some, in the order of the flat vector. */
  final List<float[]> weights = new ArrayList<>();

  /** The shape of the rows, and what they are multiplied by and then shifted by. */
  Shape input;

  final double[] factors;
  final double[] shifts;
  Shape shape;
  private final OnnxFile file;
  private final boolean isArm;
  private OnnxLayout layout;

  OnnxChain(OnnxFile file, Shape input, OnnxLayout layout, boolean isArm) {
    this.file = file;
    this.input = input;
    this.layout = layout;
    this.isArm = isArm;
    shape = input;
    factors = new double[isArm ? 0 : input.size()];
    shifts = new double[factors.length];
    Arrays.fill(factors, 1);
  }

  /** Whether a step takes images with their channels last to the order of ONNX's own operators. */
  static boolean makesPlanar(OnnxStep step) {
    return step.is("Transpose") && Arrays.equals(OnnxFile.integers(step.node(), "perm"), TO_PLANAR);
  }

  OnnxChain read(List<OnnxStep> steps) {
    for (int i = 0; i < steps.size(); i++) {
      OnnxStep step = steps.get(i);
      NodeProto node = step.node();
      switch (step.isSum() ? "Sum" : node.getOpType()) {
        case "Sum" -> residual(step);
        case "Conv" -> convolution(node);
        case "Gemm", "MatMul" -> dense(node);
        case "BatchNormalization" -> norm(node);
        case "MaxPool" -> pool(node, Kind.POOL);
        case "AveragePool" -> pool(node, Kind.AVGPOOL);
        case "GlobalAveragePool", "ReduceMean" -> globalPool(node);
        case "Relu", "Tanh", "Sigmoid" ->
            items.add(new Item(Kind.valueOf(node.getOpType().toUpperCase(Locale.ROOT)), 0));
        case "Add", "Sub", "Mul", "Div" -> arithmetic(node);
        case "Flatten", "Squeeze" -> flatten(node);
        case "Reshape" -> reshape(node, i + 1 < steps.size() && makesPlanar(steps.get(i + 1)));
        case "Transpose" -> transpose(step);
        case "Cast" ->
            require(
                OnnxFile.integer(node, "to", 0) == TensorProto.DataType.FLOAT_VALUE,
                node,
                "casts to other than 32-bit floats");
        case "Identity", "Dropout" -> {}
        default -> throw file.refuse(node, "is not the last of the network");
      }
    }
    return this;
  }

  private void require(boolean holds, NodeProto node, String cause) {
    if (!holds) {
      throw file.refuse(node, cause);
    }
  }

  private void requirePlanar(NodeProto node) {
    require(layout == OnnxLayout.PLANAR, node, "gets no images with their channels first");
  }

  private void residual(OnnxStep sum) {
    OnnxChain branch = new OnnxChain(file, shape, layout, true).read(sum.branch());
    OnnxChain shortcut = new OnnxChain(file, shape, layout, true).read(sum.shortcut());
    require(
        branch.shape.equals(shortcut.shape) && branch.layout == shortcut.layout,
        sum.node(),
        "adds tensors of different shapes");
    boolean swapped = branch.weights.size() < shortcut.weights.size();
    List<OnnxChain> arms = swapped ? List.of(shortcut, branch) : List.of(branch, shortcut);
    items.add(Item.residual(arms.get(0).items, arms.get(1).items));
    arms.forEach(arm -> weights.addAll(arm.weights));
    shape = branch.shape;
    layout = branch.layout;
  }

  private void convolution(NodeProto node) {
    OnnxTensor kernel = file.weights(node, 1, 4);
    requirePlanar(node);
    require(OnnxFile.integer(node, "group", 1) == 1, node, "is grouped or depthwise");
    int filters = kernel.dims()[0];
    int channels = kernel.dims()[1];
    require(
        channels == shape.channels(), node, "takes " + channels + " channels, but gets " + shape);
    Window window = OnnxWindows.of(file, node, Arrays.copyOfRange(kernel.dims(), 2, 4), shape);
    Matrix layer = biased(node, window.cells() * channels, filters, 1);
    for (int i = 0; i < kernel.values().length; i++) {
      int channel = i / window.cells() % channels;
      layer.set(
          i % window.cells() * channels + channel,
          i / window.cells() / channels,
          kernel.values()[i]);
    }
    items.add(new Item(Kind.CONV, filters, window));
    shape = window.over(shape, filters);
  }

  private void dense(NodeProto node) {
    Matrix given = file.weights(node, 1, 2).matrix();
    Matrix matrix = OnnxFile.integer(node, "transB", 0) == 1 ? given.transposed() : given;
    require(layout.isFlat() && OnnxFile.integer(node, "transA", 0) == 0, node, "gets no flat rows");
    require(
        matrix.rows == shape.size(),
        node,
        "takes "
            + matrix.rows
            + " inputs, but gets "
            + shape
            + "; import.image can change only the size of a network with global pooling");
    Matrix layer = biased(node, matrix.rows, matrix.columns, OnnxFile.number(node, "beta", 1));
    float scale = OnnxFile.number(node, "alpha", 1);
    for (int row = 0; row < matrix.rows; row++) {
      Blas.addRow(scale, matrix, layout.place(shape, row)[0], layer, row);
    }
    items.add(new Item(Kind.DENSE, matrix.columns));
    shape = Shape.flat(matrix.columns);
    layout = OnnxLayout.FLAT;
  }

  /** Adds the parameters of a linear layer, of which only the last row, the bias, is filled in. */
  private Matrix biased(NodeProto node, int inputs, int units, float scale) {
    Matrix layer = new Matrix(inputs + 1, units);
    weights.add(layer.data);
    if (node.getInputCount() > 2 && !node.getInput(2).isEmpty()) {
      OnnxTensor bias =
          file.constant(node, 2)
              .filter(own -> own.fits(units))
              .orElseThrow(() -> file.refuse(node, "has a bias that is no constant for each unit"));
      IntStream.range(0, units).forEach(unit -> layer.set(inputs, unit, scale * bias.at(unit)));
    }
    return layer;
  }

  /** Another epsilon is made up for in the gain. */
  private void norm(NodeProto node) {
    require(
        OnnxFile.integer(node, "training_mode", 0) == 0,
        node,
        "is in training mode; call eval() before the export");
    require(
        layout == OnnxLayout.PLANAR || (layout.isFlat() && shape.positions() == 1),
        node,
        "does not normalise channels");
    int count = shape.channels();
    Matrix layer = new Matrix(4, count);
    for (int row = 0; row < layer.rows; row++) {
      float[] values = file.weights(node, row + 1, 1).values();
      require(values.length == count, node, "has not one value for each channel");
      System.arraycopy(values, 0, layer.data, layer.start(row), count);
    }
    double epsilon = OnnxFile.number(node, "epsilon", (float) BatchNorm.EPSILON);
    for (int c = 0; c < count; c++) {
      double variance = layer.get(3, c);
      layer.data[c] *= (float) Math.sqrt((variance + BatchNorm.EPSILON) / (variance + epsilon));
    }
    weights.add(layer.data);
    items.add(new Item(Kind.BN, 0));
  }

  private void pool(NodeProto node, Kind kind) {
    requirePlanar(node);
    Window window = OnnxWindows.of(file, node, OnnxFile.integers(node, "kernel_shape"), shape);
    // An adaptive pool that has nothing to do is exported as one of a single pixel.
    if (!window.equals(Window.same(1, 1))) {
      items.add(new Item(kind, 0, window));
    }
    shape = window.over(shape, shape.channels());
  }

  private void globalPool(NodeProto node) {
    boolean named = node.getOpType().equals("ReduceMean");
    int[] axes =
        file.constant(node, 1)
            .map(OnnxTensor::integers)
            .orElse(named ? OnnxFile.integers(node, "axes") : new int[] {2, 3});
    int first = layout == OnnxLayout.PLANAR ? 2 : 1;
    require(
        !layout.isFlat()
            && Arrays.equals(
                Arrays.stream(axes).map(axis -> Math.floorMod(axis, 4)).sorted().toArray(),
                new int[] {first, first + 1}),
        node,
        "takes a mean over other axes than height and width");
    items.add(new Item(Kind.GAP, 0));
    shape = Shape.flat(shape.channels());
    layout = OnnxFile.integer(node, "keepdims", 1) == 0 ? OnnxLayout.FLAT : layout;
  }

  private void flatten(NodeProto node) {
    boolean whole =
        node.getOpType().equals("Squeeze")
            ? shape.positions() == 1
            : OnnxFile.integer(node, "axis", 1) == 1;
    require(whole, node, "does not make one flat row of each image");
    layout = shape.positions() == 1 ? OnnxLayout.FLAT : layout.flattened();
  }

  /** A shape that is computed is taken to flatten, which the dense layer after it then checks. */
  private void reshape(NodeProto node, boolean channelsLast) {
    int[] to = file.constant(node, 1).map(OnnxTensor::integers).orElse(new int[] {0, -1});
    if (to.length == 2 && (to[1] == -1 || to[1] == shape.size())) {
      layout = shape.positions() == 1 ? OnnxLayout.FLAT : layout.flattened();
      return;
    }
    String cause = "rearranges its rows as no layer does";
    require(
        to.length == 4
            && Arrays.stream(to, 1, 4).allMatch(size -> size > 0)
            && layout == OnnxLayout.FLAT,
        node,
        cause);
    Shape image = channelsLast ? new Shape(to[1], to[2], to[3]) : new Shape(to[2], to[3], to[1]);
    boolean first = items.isEmpty() && !isArm && (double) to[1] * to[2] * to[3] == shape.size();
    require(
        (first || image.equals(shape))
            && (channelsLast || image.channels() == 1 || image.positions() == 1),
        node,
        cause);
    input = first ? image : input;
    shape = image;
    layout = channelsLast ? OnnxLayout.INTERLEAVED : OnnxLayout.PLANAR;
  }

  private void transpose(OnnxStep step) {
    boolean planar = layout == OnnxLayout.PLANAR;
    require(
        planar
            ? Arrays.equals(OnnxFile.integers(step.node(), "perm"), TO_INTERLEAVED)
            : !layout.isFlat() && makesPlanar(step),
        step.node(),
        "does more than move the channels first or last");
    layout = planar ? OnnxLayout.INTERLEAVED : OnnxLayout.PLANAR;
  }

  private void arithmetic(NodeProto node) {
    String type = node.getOpType();
    Optional<OnnxTensor> second = file.constant(node, 1);
    OnnxTensor operand =
        second
            .or(() -> type.equals("Div") ? Optional.empty() : file.constant(node, 0))
            .filter(tensor -> tensor.fits(layout.sizes(shape)))
            .orElseThrow(
                () ->
                    file.refuse(
                        node,
                        "has no constant that fits rows of " + shape + " as its second input"));
    double sign = type.equals("Sub") && second.isEmpty() ? -1 : 1;
    double[] factor = new double[shape.size()];
    double[] shift = new double[shape.size()];
    for (int i = 0; i < factor.length; i++) {
      double value = operand.at(layout.place(shape, i));
      factor[i] = type.equals("Mul") ? value : type.equals("Div") ? 1 / value : sign;
      shift[i] = type.equals("Add") ? value : type.equals("Sub") ? -sign * value : 0;
    }
    if (items.isEmpty() && !isArm) {
      for (int i = 0; i < factor.length; i++) {
        factors[i] *= factor[i];
        shifts[i] = shifts[i] * factor[i] + shift[i];
      }
      return;
    }
    int units = shape.channels();
    require(
        !items.isEmpty()
            && List.of(Kind.CONV, Kind.DENSE).contains(items.get(items.size() - 1).kind())
            && IntStream.range(0, factor.length)
                .allMatch(i -> factor[i] == factor[i % units] && shift[i] == shift[i % units]),
        node,
        "is neither the input's normalisation nor one of each unit of a linear layer");
    float[] layer = weights.get(weights.size() - 1);
    for (int i = 0; i < layer.length; i++) {
      layer[i] =
          (float)
              (layer[i] * factor[i % units] + (i >= layer.length - units ? shift[i % units] : 0));
    }
  }
}
