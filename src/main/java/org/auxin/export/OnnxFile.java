package org.auxin.export;

import ai.onnx.proto.OnnxMl;
import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import com.google.protobuf.InvalidProtocolBufferException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.model.format.ModelFolder;
import org.auxin.table.parse.Wording;

/** An ONNX file that is being read: its graph, its constants and its nodes' attributes. */
final class OnnxFile {
  final String name;
  final OnnxMl.ModelProto model;
  private final ModelFolder.Source beside;
  private final Map<String, TensorProto> stored = new HashMap<>();
  private final Map<String, NodeProto> makers = new HashMap<>();
  private final Map<String, byte[]> dataFiles = new HashMap<>();

  /**
   * Parses a file.
   *
   * @param beside reads the files of its folder, in which it may keep its weights
   */
  OnnxFile(String name, byte[] content, ModelFolder.Source beside) {
    this.name = name;
    this.beside = beside;
    try {
      model = OnnxMl.ModelProto.parseFrom(content);
    } catch (InvalidProtocolBufferException damage) {
      throw damaged("it cannot be parsed");
    }
    if (model.getGraph().getOutputCount() == 0) {
      throw damaged("it has no graph");
    }
    model.getGraph().getInitializerList().forEach(tensor -> stored.put(tensor.getName(), tensor));
    for (NodeProto node : model.getGraph().getNodeList()) {
      node.getOutputList().forEach(output -> makers.put(output, node));
    }
  }

  UserException damaged(String cause) {
    return UserException.of(
        "%s is no ONNX file, or is damaged: %s. Export it again, as by torch.onnx.export.",
        name, cause);
  }

  /** The error for a node that does what no layer of Auxin does. */
  UserException refuse(NodeProto node, String cause) {
    return UserException.of(
        "%s cannot be imported: its %s node '%s' %s. Change the network, or run it with an ONNX runtime.",
        name,
        node.getOpType(),
        node.getName().isEmpty() ? node.getOutput(0) : node.getName(),
        cause);
  }

  /** The one input that is no constant. */
  OnnxMl.ValueInfoProto input() {
    List<OnnxMl.ValueInfoProto> inputs =
        model.getGraph().getInputList().stream()
            .filter(input -> !stored.containsKey(input.getName()))
            .toList();
    if (inputs.size() != 1) {
      throw UserException.of(
          "%s takes %s, and a network takes one: rows of features, or images. Export it with one.",
          name, Wording.count(inputs.size(), "input"));
    }
    return inputs.get(0);
  }

  Optional<String> property(String key) {
    return valueOf(model.getMetadataPropsList(), key);
  }

  /** The constant of this name, if it is one. */
  Optional<OnnxTensor> constant(String tensor) {
    if (stored.containsKey(tensor)) {
      return Optional.of(read(stored.get(tensor)));
    }
    NodeProto maker = makers.get(tensor);
    if (maker == null) {
      return Optional.empty();
    }
    return switch (maker.getOpType()) {
      case "Constant" -> attribute(maker, "value").map(value -> read(value.getT()));
      case "Identity", "Cast" -> constant(maker.getInput(0));
      case "Transpose" ->
          constant(maker.getInput(0))
              .filter(inner -> inner.dims().length == 2)
              .map(
                  inner ->
                      new OnnxTensor(
                          new int[] {inner.dims()[1], inner.dims()[0]},
                          inner.matrix().transposed().data));
      default -> Optional.empty();
    };
  }

  /** One of a node's inputs, if it has that one and it is a constant. */
  Optional<OnnxTensor> constant(NodeProto node, int input) {
    return input < node.getInputCount() ? constant(node.getInput(input)) : Optional.empty();
  }

  /** An input that must be a constant, of so many axes. */
  OnnxTensor weights(NodeProto node, int input, int axes) {
    return constant(node, input)
        .filter(tensor -> tensor.dims().length == axes)
        .orElseThrow(() -> refuse(node, "has weights that are no constant of " + axes + " axes"));
  }

  static Optional<AttributeProto> attribute(NodeProto node, String name) {
    return node.getAttributeList().stream().filter(own -> own.getName().equals(name)).findFirst();
  }

  static int integer(NodeProto node, String name, int fallback) {
    return attribute(node, name).map(own -> (int) own.getI()).orElse(fallback);
  }

  static float number(NodeProto node, String name, float fallback) {
    return attribute(node, name).map(AttributeProto::getF).orElse(fallback);
  }

  static int[] integers(NodeProto node, String name, int... fallback) {
    return attribute(node, name)
        .map(own -> own.getIntsList().stream().mapToInt(Long::intValue).toArray())
        .orElse(fallback);
  }

  private OnnxTensor read(TensorProto tensor) {
    DataType type = DataType.forNumber(tensor.getDataType());
    int size =
        type == DataType.FLOAT || type == DataType.INT32
            ? 4
            : type == DataType.DOUBLE || type == DataType.INT64 ? 8 : 0;
    if (size == 0) {
      throw UserException.of(
          "%s holds '%s' as %s. Export the network with 32-bit floats, as after model.float().",
          name, tensor.getName(), String.valueOf(type));
    }
    ByteBuffer raw = raw(tensor).order(ByteOrder.LITTLE_ENDIAN);
    List<? extends Number> listed =
        Stream.<List<? extends Number>>of(
                tensor.getFloatDataList(),
                tensor.getDoubleDataList(),
                tensor.getInt32DataList(),
                tensor.getInt64DataList())
            .max(Comparator.comparingInt(List::size))
            .orElseThrow();
    float[] values = new float[Math.max(listed.size(), raw.remaining() / size)];
    if (tensor.getDimsList().stream().mapToDouble(Long::doubleValue).reduce(1, (a, b) -> a * b)
        != values.length) {
      throw damaged("'" + tensor.getName() + "' has not as many values as its shape");
    }
    for (int i = 0; i < values.length; i++) {
      values[i] =
          !listed.isEmpty()
              ? listed.get(i).floatValue()
              : type == DataType.FLOAT
                  ? raw.getFloat()
                  : type == DataType.DOUBLE
                      ? (float) raw.getDouble()
                      : size == 4 ? (float) raw.getInt() : (float) raw.getLong();
    }
    return new OnnxTensor(tensor.getDimsList().stream().mapToInt(Long::intValue).toArray(), values);
  }

  /** PyTorch's exporter keeps the weights in a second file. Only one in the same folder is read. */
  private ByteBuffer raw(TensorProto tensor) {
    if (tensor.getDataLocation() != TensorProto.DataLocation.EXTERNAL) {
      return tensor.getRawData().asReadOnlyByteBuffer();
    }
    List<OnnxMl.StringStringEntryProto> place = tensor.getExternalDataList();
    String file = valueOf(place, "location").orElse("");
    if (!file.matches("[^/\\\\:]+") || file.equals("..")) {
      throw UserException.of(
          "%s keeps weights in '%s', which is not in its own folder. Export it as one file.",
          name, file);
    }
    try {
      byte[] data = dataFiles.containsKey(file) ? dataFiles.get(file) : beside.read(file);
      dataFiles.put(file, data);
      int offset = valueOf(place, "offset").map(Integer::parseInt).orElse(0);
      return ByteBuffer.wrap(
          data,
          offset,
          valueOf(place, "length").map(Integer::parseInt).orElse(data.length - offset));
    } catch (FileNotFoundException missing) {
      throw UserException.of(
          "%s keeps its weights in %s, which is not beside it. Copy both files.", name, file);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    } catch (NumberFormatException | IndexOutOfBoundsException outside) {
      throw damaged(file + " is truncated");
    }
  }

  private static Optional<String> valueOf(List<OnnxMl.StringStringEntryProto> entries, String key) {
    return entries.stream()
        .filter(entry -> entry.getKey().equals(key))
        .map(OnnxMl.StringStringEntryProto::getValue)
        .findFirst();
  }
}
