package org.auxin.export;

import ai.onnx.proto.OnnxMl;
import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.model.format.Json;

/**
 * Builds an ONNX graph. A tensor is known by its name, which each method that makes one returns.
 */
final class OnnxGraph {
  static final String PRODUCER = "Auxin";

  /** The first with a sum in {@code ScatterElements} is 16; runtimes from 2022 on have 17. */
  private static final int OPSET = 17;

  private static final int IR_VERSION = 8;

  /** The standard operators for tables, of which only LabelEncoder is used. */
  private static final String ML_DOMAIN = "ai.onnx.ml";

  private static final int ML_OPSET = 3;

  private final OnnxMl.GraphProto.Builder graph = OnnxMl.GraphProto.newBuilder().setName("auxin");
  private final OnnxMl.ModelProto.Builder model = OnnxMl.ModelProto.newBuilder();
  private int names;

  /** Declares an input, with any number of rows and then these dimensions. */
  String input(String name, TensorProto.DataType type, String rows, int... rest) {
    graph.addInput(info(name, type, rows, rest));
    return name;
  }

  /** Declares an input with a list for each row, all of one length. */
  String lists(String name, TensorProto.DataType type, String rows) {
    OnnxMl.ValueInfoProto.Builder info = info(name, type, rows).toBuilder();
    info.getTypeBuilder()
        .getTensorTypeBuilder()
        .getShapeBuilder()
        .addDimBuilder()
        .setDimParam("entries");
    graph.addInput(info);
    return name;
  }

  /** The sum over each row's list. */
  String sums(String lists) {
    return op("ReduceSum", List.of(integer("keepdims", 0)), lists, longs(1));
  }

  void output(String name, String value, TensorProto.DataType type, String rows, int... rest) {
    if (graph.getInputList().stream().anyMatch(input -> input.getName().equals(name))) {
      throw UserException.of(
          "Column '%s' has the name of one of the file's outputs. Rename it and train again, or leave out --inputs columns.",
          name);
    }
    graph.addNode(
        OnnxMl.NodeProto.newBuilder().setOpType("Identity").addInput(value).addOutput(name));
    graph.addOutput(info(name, type, rows, rest));
  }

  void describe(String key, String value) {
    model.addMetadataProps(OnnxMl.StringStringEntryProto.newBuilder().setKey(key).setValue(value));
  }

  String op(String type, String... inputs) {
    return op(type, List.of(), inputs);
  }

  String op(String type, List<AttributeProto> attributes, String... inputs) {
    return results(1, type, attributes, inputs).get(0);
  }

  /** The first so many outputs of an operator that has several. */
  List<String> results(int count, String type, String... inputs) {
    return results(count, type, List.of(), inputs);
  }

  private List<String> results(
      int count, String type, List<AttributeProto> attributes, String... inputs) {
    List<String> outputs = Stream.generate(() -> type + "_" + names++).limit(count).toList();
    graph.addNode(
        OnnxMl.NodeProto.newBuilder()
            .setOpType(type)
            .addAllInput(List.of(inputs))
            .addAllOutput(outputs)
            .addAllAttribute(attributes));
    return outputs;
  }

  /** These columns of a tensor of rows, in this order. */
  String columns(String rows, int[] columns) {
    return along(1, "Gather", rows, longs(Arrays.stream(columns).asLongStream().toArray()));
  }

  String standardised(String rows, float[] means, float[] factors) {
    return op("Mul", op("Sub", rows, vector(means)), vector(factors));
  }

  /** An operator that works along one axis. */
  String along(int axis, String type, String... inputs) {
    return op(type, List.of(integer("axis", axis)), inputs);
  }

  String cast(String value, TensorProto.DataType type) {
    return op("Cast", List.of(integer("to", type.getNumber())), value);
  }

  /** A dimension of 0 stays as it is. */
  String reshape(String value, long... shape) {
    return op("Reshape", value, longs(shape));
  }

  String scalar(double value) {
    return floats(new float[] {(float) value}, 1);
  }

  String vector(float[] values) {
    return floats(values, values.length);
  }

  String matrix(Matrix matrix) {
    return floats(
        Arrays.copyOfRange(matrix.data, matrix.offset, matrix.offset + matrix.size()),
        matrix.rows,
        matrix.columns);
  }

  String floats(float[] values, long... shape) {
    ByteBuffer bytes =
        ByteBuffer.allocate(Float.BYTES * values.length).order(ByteOrder.LITTLE_ENDIAN);
    bytes.asFloatBuffer().put(values);
    return constant(
        TensorProto.newBuilder().setRawData(ByteString.copyFrom(bytes)),
        TensorProto.DataType.FLOAT,
        shape);
  }

  String longs(long... values) {
    return constant(
        TensorProto.newBuilder().addAllInt64Data(Arrays.stream(values).boxed().toList()),
        TensorProto.DataType.INT64,
        values.length);
  }

  /** A whole number with no dimension. */
  String index(long value) {
    return constant(TensorProto.newBuilder().addInt64Data(value), TensorProto.DataType.INT64);
  }

  /** A classifier's outputs, given a row of scores for each row. */
  void classes(String scores, List<String> labels, String rows) {
    classes(scores, labels, 0, "", rows);
  }

  /**
   * The same for one of several labels, whose outputs' names have a suffix.
   *
   * @param threshold the probability from which the second class is predicted; 0 for the likeliest
   */
  void classes(String scores, List<String> labels, double threshold, String suffix, String rows) {
    String shares = along(1, "Softmax", scores);
    output("probabilities" + suffix, shares, TensorProto.DataType.FLOAT, rows, labels.size());
    String best =
        threshold == 0
            ? op("ArgMax", List.of(integer("axis", 1), integer("keepdims", 0)), scores)
            : cast(
                op("GreaterOrEqual", along(1, "Gather", shares, index(1)), scalar(threshold)),
                TensorProto.DataType.INT64);
    output("label" + suffix, op("Gather", texts(labels), best), TensorProto.DataType.STRING, rows);
    describe("labels" + suffix, Json.GSON.toJsonTree(labels).toString());
  }

  String texts(List<String> values) {
    return constant(
        TensorProto.newBuilder()
            .addAllStringData(values.stream().map(ByteString::copyFromUtf8).toList()),
        TensorProto.DataType.STRING,
        values.size());
  }

  /** A double with no dimension. */
  String exact(double value) {
    return constant(TensorProto.newBuilder().addDoubleData(value), TensorProto.DataType.DOUBLE);
  }

  /** Each row's values, of which it has so many, in ascending order. */
  String ascending(String rows, int count) {
    return results(2, "TopK", List.of(integer("largest", 0)), rows, longs(count)).get(0);
  }

  /** The number of each text, or the fallback. */
  String lookUp(String texts, Map<String, Long> numbers, long fallback) {
    AttributeProto keys =
        AttributeProto.newBuilder()
            .setName("keys_strings")
            .setType(AttributeProto.AttributeType.STRINGS)
            .addAllStrings(numbers.keySet().stream().map(ByteString::copyFromUtf8).toList())
            .build();
    return encoded(
        texts, keys, numbers.values().stream().mapToLong(number -> number).toArray(), fallback);
  }

  /** The place of each number among some keys, or the place after the last. */
  String placeAmong(String numbers, long[] keys) {
    return encoded(
        numbers,
        integers("keys_int64s", keys),
        LongStream.range(0, keys.length).toArray(),
        keys.length);
  }

  private String encoded(String input, AttributeProto keys, long[] values, long fallback) {
    String output =
        op(
            "LabelEncoder",
            List.of(keys, integers("values_int64s", values), integer("default_int64", fallback)),
            input);
    graph.getNodeBuilder(graph.getNodeCount() - 1).setDomain(ML_DOMAIN);
    return output;
  }

  /** A regression's output in the label's units. */
  void prediction(String outputs, double mean, double deviation, String rows) {
    String value = op("Add", op("Mul", outputs, scalar(deviation)), scalar(mean));
    output("prediction", value, TensorProto.DataType.FLOAT, rows, 1);
  }

  byte[] toBytes() {
    if (graph.getNodeList().stream().anyMatch(node -> node.getDomain().equals(ML_DOMAIN))) {
      model.addOpsetImport(
          OnnxMl.OperatorSetIdProto.newBuilder().setDomain(ML_DOMAIN).setVersion(ML_OPSET));
    }
    return model
        .setIrVersion(IR_VERSION)
        .setProducerName(PRODUCER)
        .addOpsetImport(OnnxMl.OperatorSetIdProto.newBuilder().setDomain("").setVersion(OPSET))
        .setGraph(graph)
        .build()
        .toByteArray();
  }

  static AttributeProto integer(String name, long value) {
    return AttributeProto.newBuilder()
        .setName(name)
        .setType(AttributeProto.AttributeType.INT)
        .setI(value)
        .build();
  }

  static AttributeProto integers(String name, long... values) {
    return AttributeProto.newBuilder()
        .setName(name)
        .setType(AttributeProto.AttributeType.INTS)
        .addAllInts(Arrays.stream(values).boxed().toList())
        .build();
  }

  static AttributeProto text(String name, String value) {
    return AttributeProto.newBuilder()
        .setName(name)
        .setType(AttributeProto.AttributeType.STRING)
        .setS(ByteString.copyFromUtf8(value))
        .build();
  }

  private String constant(TensorProto.Builder tensor, TensorProto.DataType type, long... shape) {
    String name = "constant_" + names++;
    graph.addInitializer(
        tensor
            .setName(name)
            .setDataType(type.getNumber())
            .addAllDims(Arrays.stream(shape).boxed().toList()));
    return name;
  }

  private static OnnxMl.ValueInfoProto info(
      String name, TensorProto.DataType type, String rows, int... rest) {
    OnnxMl.TensorShapeProto.Builder shape = OnnxMl.TensorShapeProto.newBuilder();
    shape.addDimBuilder().setDimParam(rows);
    Arrays.stream(rest).forEach(size -> shape.addDimBuilder().setDimValue(size));
    OnnxMl.ValueInfoProto.Builder info = OnnxMl.ValueInfoProto.newBuilder().setName(name);
    info.getTypeBuilder().getTensorTypeBuilder().setElemType(type.getNumber()).setShape(shape);
    return info.build();
  }
}
