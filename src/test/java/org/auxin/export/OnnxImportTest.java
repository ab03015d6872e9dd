package org.auxin.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.auxin.export.OnnxGraph.integer;
import static org.auxin.export.OnnxGraph.integers;
import static org.auxin.export.OnnxGraph.text;

import ai.onnx.proto.OnnxMl;
import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.auxin.config.Settings;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.layer.Shape;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Row;
import org.auxin.math.Softmax;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.restore.Rules;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Selected;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An imported network must give what ONNX Runtime gives for the same file. */
class OnnxImportTest {
  private static final long[] IMAGES = {4, 2, 7, 6};

  private final SplittableRandom random = new SplittableRandom(1);
  private final OnnxGraph graph = new OnnxGraph();
  private final List<String> said = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "none",
        "conv3,pool,5",
        "conv3,bn,pool,avgpool,4,tanh",
        "conv3,relu,bn,conv2,linear,conv3s2,gap",
        "conv4k2x3s1x2,poolk3s2p1,residual(conv4,bn,conv4,bn),residual(conv5s2,conv5|conv5k1s2),gap",
        "conv3,linear,residual(bn,relu,conv3,relu),linear,residual(residual(conv3)),sigmoid,3"
      })
  void anExportComesBackAsItWas(String layers) throws OrtException {
    Shape shape = new Shape(7, 6, 2);
    Settings settings = Settings.DEFAULTS.with("layers", layers);
    Network network = Rules.network(settings, shape, 3);
    float[] weights = network.initialWeights(1);
    for (int i = 0; i < weights.length; i++) {
      weights[i] += (float) random.nextDouble(0.2);
    }
    Scaling scaling = new Scaling(values(shape.size()), values(shape.size()), 0, 1);
    byte[] file =
        OnnxExport.of(
            StoredNetwork.store(
                new Selected<>(new TrainedNetwork(network, scaling, weights), ""),
                new Labels(List.of("z", "a", "süß"), Labels.Type.TEXT),
                settings,
                InputSpec.NONE,
                "{}"));
    StoredModel model = assertSame(file, new long[] {4, shape.size()}, true);
    assertThat(model.settings().asMap()).containsEntry("layers", layers);
    assertThat(new StoredNetwork(model).labels().names()).containsExactly("z", "a", "süß");
  }

  @Test
  void aNetworkAsPyTorchWritesItKeepsItsNormalisation() throws OrtException {
    String scaled =
        graph.op(
            "Div",
            graph.op("Sub", graph.op("Div", images(), graph.scalar(3)), constant(1, 2, 1, 1)),
            constant(2, 1, 1));
    String first =
        graph.op(
            "Conv",
            List.of(integers("strides", 2, 1), text("auto_pad", "SAME_LOWER")),
            scaled,
            constant(3, 2, 2, 4));
    String norm =
        graph.op(
            "BatchNormalization",
            List.of(
                AttributeProto.newBuilder()
                    .setName("epsilon")
                    .setType(AttributeProto.AttributeType.FLOAT)
                    .setF(0.1f)
                    .build()),
            first,
            constant(3),
            constant(3),
            constant(3),
            graph.vector(new float[] {0.01f, 1, 2}));
    String pooled =
        graph.op(
            "MaxPool",
            List.of(
                integers("kernel_shape", 3, 3), integers("strides", 2, 2), integer("ceil_mode", 1)),
            graph.op("Relu", norm));
    String sum =
        graph.op(
            "Add",
            pooled,
            graph.op("Add", graph.op("Conv", pooled, constant(3, 3, 1, 1)), constant(3, 1, 1)));
    String hidden =
        graph.op("Add", graph.op("MatMul", graph.op("Flatten", sum), constant(18, 5)), constant(5));
    StoredModel model =
        assertSame(
            file(
                graph.op(
                    "Gemm",
                    List.of(integer("transB", 1)),
                    graph.op("Tanh", hidden),
                    constant(3, 5),
                    constant(3)),
                3),
            IMAGES,
            false);
    assertThat(model.settings().asMap())
        .containsEntry(
            "layers", "conv3k2x4s2x1p1x2x0x1,bn,poolk3s2p0x0x1x1,residual(conv3k1),linear,5,tanh");
    assertThat(model.spec().image()).contains(new int[] {7, 6, 2});
  }

  @Test
  void oneSigmoidIsAChoiceBetweenTwoClasses() throws OrtException {
    String means =
        graph.op("ReduceMean", List.of(integers("axes", -1, -2), integer("keepdims", 0)), images());
    byte[] file = file(graph.op("Sigmoid", graph.op("Gemm", means, constant(2, 1))), 1);
    assertThat(new StoredNetwork(assertSame(file, IMAGES, true)).labels().names())
        .containsExactly("0", "1");
    assertThat(said).singleElement().asString().contains("does not scale pixels", "import.mean");
  }

  @Test
  void theOptionsGiveTheNormalisationTheSizeAndTheClasses() {
    byte[] file =
        file(
            graph.op(
                "Gemm",
                graph.op("Flatten", graph.op("GlobalAveragePool", images())),
                constant(2, 3)),
            3);
    StoredNetwork model =
        new StoredNetwork(
            importer(file, "import.mean=0.5,0.2", "import.std=0.25", "import.image=3x2")
                .model(List.of("crane", "owl", "crane"), "{}"));
    float[] scaled = new float[12];
    model.model().scaling().apply(new float[] {255, 51, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}, scaled);
    assertThat(Arrays.copyOf(scaled, 4))
        .containsExactly(new float[] {2, 0, -2, -0.8f}, within(1e-5f));
    assertThat(model.labels().names()).containsExactly("crane 0", "owl", "crane 2");
    assertThatThrownBy(() -> importer(file, "import.mean=124").model(List.of(), "{}"))
        .hasMessageContaining("from 0 to 1");
    assertThatThrownBy(() -> importer(file).model(List.of("owl"), "{}"))
        .hasMessageContaining("names 1 class, but net.onnx has 3 outputs");
  }

  @Test
  void whatAuxinLacksIsRefusedByName() {
    String images = images();
    Map<String, String> cases =
        Map.of(
            graph.op("LeakyRelu", graph.op("HardSwish", images)),
                "no layer for HardSwish, LeakyRelu",
            graph.op("Conv", List.of(integer("group", 2)), images, constant(2, 1, 1, 1)),
                "is grouped",
            graph.op("Conv", List.of(integers("dilations", 2, 2)), images, constant(2, 2, 2, 2)),
                "is dilated",
            graph.op("Mul", images, graph.op("Sigmoid", images)), "joins two computed tensors",
            graph.op(
                    "AveragePool",
                    List.of(integers("kernel_shape", 3, 3), integers("pads", 1, 1, 1, 1)),
                    images),
                "leaves its padding out",
            graph.op("Add", graph.op("Relu", images), graph.scalar(1)),
                "is neither the input's normalisation",
            graph.op("Relu", graph.op("Softmax", images)), "is not the last",
            graph.op("Conv", images, constant(2, 2, 1, 1)), "does not end in a dense layer");
    byte[] all = file(images, 1);
    cases.forEach(
        (output, message) -> {
          OnnxMl.ModelProto.Builder model =
              Io.get(() -> OnnxMl.ModelProto.parseFrom(all)).toBuilder();
          model.getGraphBuilder().getOutputBuilder(0).setName(output);
          assertThatThrownBy(() -> importer(model.build().toByteArray()).model(List.of(), "{}"))
              .isInstanceOf(UserException.class)
              .hasMessageContaining(message);
        });
    assertThatThrownBy(() -> importer(Arrays.copyOf(all, all.length / 2)))
        .hasMessageContaining("net.onnx is no ONNX file, or is damaged");
  }

  @Test
  void weightsComeFromASecondFileOnlyIfItLiesBesideTheFirst() throws IOException {
    byte[] whole =
        file(graph.op("MatMul", graph.input("x", DataType.FLOAT, "n", 2), constant(2, 3)), 3);
    OnnxMl.ModelProto.Builder model = OnnxMl.ModelProto.parseFrom(whole).toBuilder();
    OnnxMl.TensorProto.Builder tensor = model.getGraphBuilder().getInitializerBuilder(0);
    byte[] data = ByteBuffer.allocate(28).putInt(0).put(tensor.getRawData().toByteArray()).array();
    tensor.clearRawData().setDataLocation(OnnxMl.TensorProto.DataLocation.EXTERNAL);
    tensor.addExternalDataBuilder().setKey("offset").setValue("4");
    OnnxMl.StringStringEntryProto.Builder place =
        tensor.addExternalDataBuilder().setKey("location").setValue("net.onnx.data");
    StoredModel apart =
        new OnnxImport(
                "net.onnx",
                model.build().toByteArray(),
                name -> data,
                Settings.DEFAULTS,
                new Progress(said::add))
            .model(List.of(), "{}");
    assertThat(new StoredNetwork(apart).model().weights())
        .isEqualTo(new StoredNetwork(importer(whole).model(List.of(), "{}")).model().weights());
    assertThatThrownBy(() -> importer(model.build().toByteArray()).model(List.of(), "{}"))
        .hasMessageContaining("net.onnx.data, which is not beside it");
    place.setValue("../other.data");
    assertThatThrownBy(() -> importer(model.build().toByteArray()).model(List.of(), "{}"))
        .hasMessageContaining("not in its own folder");
  }

  private StoredModel assertSame(byte[] file, long[] dims, boolean probabilities)
      throws OrtException {
    StoredModel stored = importer(file).model(List.of(), "{}");
    StoredNetwork network = new StoredNetwork(stored);
    int width = network.features();
    float[] given = values(4 * width);
    int channels = dims.length == 4 ? (int) dims[1] : 1;
    List<Row> rows = new ArrayList<>();
    for (int row = 0; row < 4; row++) {
      float[] interleaved = new float[width];
      for (int i = 0; i < width; i++) {
        interleaved[i] = given[row * width + i % channels * (width / channels) + i / channels];
      }
      rows.add(Row.of(interleaved));
    }
    double[][] ours = network.outputs(rows);
    OrtEnvironment runtime = OrtEnvironment.getEnvironment();
    runtime.setTelemetry(false);
    try (OrtSession session = runtime.createSession(file);
        OrtSession.Result result =
            session.run(
                Map.of(
                    "features",
                    ai.onnxruntime.OnnxTensor.createTensor(
                        runtime, FloatBuffer.wrap(given), dims)))) {
      float[][] theirs = (float[][]) result.get(0).getValue();
      assertThat(theirs[0]).isNotEqualTo(theirs[1]);
      for (int row = 0; row < 4; row++) {
        double[] own = probabilities ? Softmax.of(ours[row]) : ours[row];
        assertThat(
                DoubleVectors.rounded(
                    Arrays.copyOfRange(own, own.length - theirs[row].length, own.length)))
            .containsExactly(theirs[row], within(1e-4f));
      }
    }
    return stored;
  }

  private OnnxImport importer(byte[] file, String... options) {
    return new OnnxImport(
        "net.onnx",
        file,
        name -> {
          throw new FileNotFoundException(name);
        },
        Settings.parse(options),
        new Progress(said::add));
  }

  private String images() {
    return graph.input("features", DataType.FLOAT, "n", 2, 7, 6);
  }

  private byte[] file(String scores, int outputs) {
    graph.output("scores", scores, DataType.FLOAT, "n", outputs);
    return graph.toBytes();
  }

  private String constant(long... dims) {
    return graph.floats(values((int) Arrays.stream(dims).reduce(1, Math::multiplyExact)), dims);
  }

  private float[] values(int count) {
    return DoubleVectors.rounded(random.doubles(count, -1, 1).toArray());
  }
}
