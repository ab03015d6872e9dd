package org.auxin.export;

import static org.auxin.export.OnnxGraph.integers;

import ai.onnx.proto.OnnxMl.AttributeProto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.error.UserException;
import org.auxin.layer.Activation;
import org.auxin.layer.BatchNorm;
import org.auxin.layer.Bias;
import org.auxin.layer.Convolution;
import org.auxin.layer.Dense;
import org.auxin.layer.Dropout;
import org.auxin.layer.Layer;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.Pooling;
import org.auxin.layer.Residual;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Window;
import org.auxin.math.Matrix;

/** Adds a network's layers to a graph, as they are when they predict. */
record OnnxLayers(OnnxGraph graph, float[] weights) {
  /**
   * A tensor of rows.
   *
   * @param planar whether it holds images with their channels first, as ONNX's operators want them,
   *     and not Auxin's flat rows, in which the channel changes fastest
   */
  private record Value(String name, boolean planar) {}

  /** The outputs for a tensor of scaled rows, of blocks whose weights start at an offset. */
  String outputs(Sequential blocks, int at, String inputs) {
    return flat(add(blocks, at, new Value(inputs, false)));
  }

  private Value add(Layer layer, int at, Value input) {
    if (layer instanceof Sequential chain) {
      Value value = input;
      for (int i = 0; i < chain.layers().size(); i++) {
        value = add(chain.layers().get(i), at + chain.offset(i), value);
      }
      return value;
    } else if (layer instanceof Residual block) {
      Value branch = add(block.branch(), at, input);
      Value passed = add(block.shortcut(), at + block.branch().parameters(), input);
      String sum =
          graph.op(
              "Add", branch.planar ? planar(passed, block.output()) : flat(passed), branch.name);
      Activation activation = block.activation();
      return new Value(activation == null ? sum : activate(activation, sum), branch.planar);
    } else if (layer instanceof Dense dense) {
      return new Value(
          graph.op(
              "Gemm",
              flat(input),
              graph.matrix(dense.matrix(weights, at)),
              graph.matrix(dense.bias(weights, at))),
          false);
    } else if (layer instanceof Bias) {
      return new Value(graph.op("Add", input.name, run(at, layer.parameters())), false);
    } else if (layer instanceof Convolution convolution) {
      return new Value(convolve(convolution, at, planar(input, layer.input())), true);
    } else if (layer instanceof Pooling pooling) {
      return new Value(pool(pooling, planar(input, layer.input())), true);
    } else if (layer instanceof BatchNorm norm) {
      return normalise(norm, at, input);
    } else if (layer instanceof Nonlinearity unit) {
      return new Value(activate(unit.activation(), input.name), input.planar);
    } else if (layer instanceof Dropout) {
      return input;
    }
    throw UserException.of(
        "A layer of the kind %s cannot be exported. Use the Java predictor.",
        layer.getClass().getSimpleName());
  }

  private String activate(Activation activation, String input) {
    return switch (activation) {
      case RELU -> graph.op("Relu", input);
      case TANH -> graph.op("Tanh", input);
      case SIGMOID -> graph.op("Sigmoid", input);
      case CUTOFF -> graph.op("Min", graph.op("Relu", input), graph.scalar(1));
    };
  }

  private String convolve(Convolution layer, int at, String images) {
    Matrix kernel = layer.matrix(weights, at);
    int channels = layer.input().channels();
    int cells = layer.window().cells();
    float[] byFilter = new float[kernel.size()];
    for (int row = 0; row < kernel.rows; row++) {
      for (int filter = 0; filter < kernel.columns; filter++) {
        byFilter[(filter * channels + row % channels) * cells + row / channels] =
            kernel.get(row, filter);
      }
    }

    return graph.op(
        "Conv",
        attributes(layer.window()),
        images,
        graph.floats(
            byFilter, layer.filters(), channels, layer.window().height(), layer.window().width()),
        run(at + kernel.size(), layer.filters()));
  }

  private String pool(Pooling layer, String images) {
    if (layer.equals(Pooling.global(layer.input()))) {
      return graph.op("GlobalAveragePool", images);
    }
    List<AttributeProto> attributes = attributes(layer.window());
    if (layer.average()) {
      attributes.add(OnnxGraph.integer("count_include_pad", 1));
    }
    return graph.op(layer.average() ? "AveragePool" : "MaxPool", attributes, images);
  }

  private static List<AttributeProto> attributes(Window window) {
    return new ArrayList<>(
        List.of(
            integers("kernel_shape", window.height(), window.width()),
            integers("strides", window.strideY(), window.strideX()),
            integers("pads", window.top(), window.left(), window.bottom(), window.right())));
  }

  /** ONNX's default epsilon is Auxin's, and its four inputs are in the same order. */
  private Value normalise(BatchNorm norm, int at, Value input) {
    boolean planar = input.planar || norm.input().positions() > 1;
    int channels = norm.input().channels();
    return new Value(
        graph.op(
            "BatchNormalization",
            planar ? planar(input, norm.input()) : input.name,
            run(at, channels),
            run(at + channels, channels),
            run(at + 2 * channels, channels),
            run(at + 3 * channels, channels)),
        planar);
  }

  private String run(int from, int count) {
    return graph.vector(Arrays.copyOfRange(weights, from, from + count));
  }

  private String planar(Value value, Shape shape) {
    return value.planar
        ? value.name
        : graph.op(
            "Transpose",
            List.of(integers("perm", 0, 3, 1, 2)),
            graph.reshape(value.name, 0, shape.height(), shape.width(), shape.channels()));
  }

  private String flat(Value value) {
    return value.planar
        ? graph.op(
            "Flatten", graph.op("Transpose", List.of(integers("perm", 0, 2, 3, 1)), value.name))
        : value.name;
  }
}
