package org.auxin.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import java.io.IOException;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.cli.CommandRun;
import org.auxin.cluster.ModelKind;
import org.auxin.config.Settings;
import org.auxin.graph.Gcn;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.model.Graph;
import org.auxin.model.GraphPredictor;
import org.auxin.model.HashEncoder;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.format.Labels;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.rounds.Selected;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs exported models in ONNX Runtime, beside the Spark-free predictors. */
class OnnxExportTest {
  private static final double TOLERANCE = 1e-4;

  @TempDir Path folder;

  /** Random weights give every bias and statistic a part, as a short training would not. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "layers=none | 1 | 1 | 7",
        "layers=9,bn,dropout0.2,5 network.activation=tanh | 1 | 1 | 7",
        "layers=res6,res6 network.activation=sigmoid | 1 | 1 | 6",
        "layers=conv3,bn,pool,resconv3,avgpool,5 | 9 | 6 | 2",
        "layers=resconv2,res4 network.activation=cutoff | 4 | 5 | 2",
        "layers=6 rule=svd-alignment | 1 | 1 | 7",
        "layers=conv4k2x3s1x2,poolk3s2p1,block4,block5s2,avgpools1p1,gap | 9 | 11 | 2"
      })
  void everyKindOfLayer(String settings, int height, int width, int channels) throws Exception {
    Path model = randomNetwork(settings, new Shape(height, width, channels));
    assertSameOutputs(model, NetworkPredictor.load(model));
  }

  @Test
  void aTablesEnsembleWithItsEncodingAndARegression() throws Exception {
    Path table = ModelKind.NETWORK.input(folder);
    for (String label : List.of("label", "a")) {
      Path model = folder.resolve(label);
      CommandRun.ok(
          "train",
          "network",
          "--input",
          table,
          "--model",
          model,
          "--label",
          label,
          "--task",
          label.equals("a") ? "regress" : "classify",
          "--layers",
          "8",
          "--rounds",
          1);
      assertThat(ModelFolder.read(model).details()).contains("bins", "members");
      assertSameOutputs(model, NetworkPredictor.load(model));
    }
    Path file = folder.resolve("a.onnx");
    CommandRun.ok("export", "--model", folder.resolve("a"), "--format", "onnx", "--output", file);
    assertThat(file).hasBinaryContent(OnnxExport.of(ModelFolder.read(folder.resolve("a"))));
    assertThat(CommandRun.refused("export", "--model", folder.resolve("a"), "--output", file))
        .contains("--overwrite");
  }

  @Test
  void sparseRowsComeAsDenseOnesOrAsIndicesAndValues() throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    Path rows =
        Files.write(
            folder.resolve("rows.libsvm"),
            IntStream.range(0, 150)
                .mapToObj(
                    i ->
                        i % 3
                            + " "
                            + (1 + i % 3)
                            + ":2 "
                            + random.nextInt(5, 1500)
                            + ":1 1600:"
                            + i)
                .toList());
    Path model = folder.resolve("sparse");
    CommandRun.ok(
        "train", "network", "--input", rows, "--model", model, "--layers", "4", "--rounds", 1);
    assertThat(ModelFolder.read(model).weights().has("vocabulary.columns")).isTrue();
    NetworkPredictor predictor = NetworkPredictor.load(model);
    assertSameOutputs(model, predictor);
    // Training never saw feature 3, and the second row is padded.
    long[][] indices = {{1599, 3, 0}, {2, 1599, 0}};
    float[][] values = {{40, 9, 2}, {2, 140, 0}};
    Path file = folder.resolve("sparse.onnx");
    CommandRun.ok("export", "--model", model, "--inputs", "sparse", "--output", file);
    try (OrtSession session = OrtEnvironment.getEnvironment().createSession(file.toString());
        OrtSession.Result result =
            session.run(Map.of("indices", tensor(indices), "values", tensor(values)))) {
      assertClose(
          result,
          new double[][] {
            predictor.probabilities(new int[] {1599, 3, 0}, values[0]),
            predictor.probabilities(new int[] {2, 1599}, new float[] {2, 140})
          });
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"--metric cosine", "--encoder rbf --set rbf.centres=20"})
  void aHashEncoderGivesTheSameBytes(String flags) throws Exception {
    Path model = folder.resolve("hash");
    CommandRun.ok(
        ModelKind.HASH.train(
            ModelKind.HASH.input(folder),
            model,
            (Object[]) (flags + " --bits 11 --rounds 2").split(" ")));
    HashEncoder encoder = HashEncoder.load(model);
    float[][] vectors = rows(encoder.features());
    try (OrtSession session = open(model);
        OrtSession.Result result = session.run(Map.of("features", tensor(vectors)))) {
      assertThat((byte[][]) result.get(0).getValue()).isDeepEqualTo(encoder.encode(vectors));
    }
  }

  /** The edges have repeats in both directions, self edges, a weight of 0 and a lonely node. */
  @ParameterizedTest
  @CsvSource({"false, false, true", "true, true, true", "true, false, false"})
  void aGraphNetwork(boolean sage, boolean weighted, boolean classifies) throws Exception {
    int[] widths = {5, 6, 4, classifies ? 3 : 1};
    SplittableRandom random = new SplittableRandom(4);
    List<Matrix> layers = new ArrayList<>();
    for (int i = 1; i < widths.length; i++) {
      int inputs = sage ? 2 * widths[i - 1] + 1 : widths[i - 1];
      double[] weights = random.doubles(inputs * widths[i], -0.6, 0.6).toArray();
      layers.add(Matrix.of(weights, inputs, widths[i]));
    }
    NodeEncoding encoding =
        sage
            ? new NodeEncoding(
                4,
                new int[] {0, 0, 1, 3, 3},
                new float[] {-1, 0, Float.NEGATIVE_INFINITY, -2, 0},
                new float[] {0, 1, Float.POSITIVE_INFINITY, 0, 2},
                rows(5)[0],
                new float[] {0.2f, 0.3f, 0.1f, 0.4f, 0.2f})
            : NodeEncoding.identity(5);
    Labels labels = classifies ? new Labels(List.of("a", "b", "c"), Labels.Type.TEXT) : Labels.NONE;
    write(
        new StoredGraph(new Gcn(layers, sage), labels, encoding, weighted, 3, 0.5)
            .store(1, Settings.parse(), InputSpec.NONE, "{}", ""));
    GraphPredictor predictor = GraphPredictor.load(folder);
    float[][] nodes = rows(predictor.features());
    for (int edges : new int[] {150, 0}) {
      int[] src = random.ints(edges, 1, nodes.length).toArray();
      int[] dst = random.ints(edges, 1, nodes.length).toArray();
      float[] weights =
          Matrix.of(random.ints(edges, 0, 9).asDoubleStream().toArray(), 1, edges).data;
      Map<String, OnnxTensor> inputs =
          new HashMap<>(Map.of("features", tensor(nodes), "src", tensor(src), "dst", tensor(dst)));
      if (weighted) {
        inputs.put(
            "weight",
            OnnxTensor.createTensor(
                OrtEnvironment.getEnvironment(), FloatBuffer.wrap(weights), new long[] {edges}));
      }
      Graph graph = Graph.of(nodes).withEdges(src, dst, weights);
      try (OrtSession session = open(folder);
          OrtSession.Result result = session.run(inputs)) {
        assertClose(
            result, classifies ? predictor.probabilities(graph) : column(predictor.regress(graph)));
        float[][] hidden = (float[][]) result.get("embedding").orElseThrow().getValue();
        assertThat(hidden[1]).containsExactly(predictor.embed(graph)[1], within((float) TOLERANCE));
      }
    }
  }

  @Test
  void whatCannotBeExportedIsRefusedByName() throws IOException {
    Path settling = randomNetwork("layers=4 rule=lifted", Shape.flat(3));
    assertThatThrownBy(() -> OnnxExport.of(ModelFolder.read(settling)))
        .hasMessageContaining("--rule lifted");
    Path searching = folder.resolve("hash");
    CommandRun.ok(
        "train",
        "hash",
        "--input",
        ModelKind.HASH.input(folder),
        "--model",
        searching,
        "--codes",
        "optimized",
        "--bits",
        8,
        "--rounds",
        1);
    Path file = folder.resolve("hash.onnx");
    assertThat(CommandRun.refused("export", "--model", searching, "--output", file))
        .contains("--codes optimized");
    assertThat(file).doesNotExist();
  }

  private Path randomNetwork(String text, Shape input) throws IOException {
    TrainingConfig config = NetworkPlanner.resolve(Settings.parse(text.split(" ")));
    Network network = Network.of(config, input, 3);
    float[] weights = network.initialWeights(1);
    SplittableRandom random = new SplittableRandom(2);
    for (int i = 0; i < weights.length; i++) {
      weights[i] += (float) random.nextDouble(-0.2, 0.2);
    }
    float[][] scaling = rows(input.size());
    TrainedNetwork trained =
        new TrainedNetwork(network, new Scaling(scaling[0], scaling[1], 0, 1), weights);
    StoredModel stored =
        StoredNetwork.store(
            new Selected<>(trained, ""),
            new Labels(List.of("a", "b", "süß"), Labels.Type.TEXT),
            config.settings(),
            InputSpec.NONE,
            "{}");
    return write(stored);
  }

  private Path write(StoredModel stored) throws IOException {
    for (Map.Entry<String, byte[]> file : ModelFolder.files(stored).entrySet()) {
      Files.write(folder.resolve(file.getKey()), file.getValue());
    }
    return folder;
  }

  private static void assertSameOutputs(Path model, NetworkPredictor predictor) throws Exception {
    float[][] rows = rows(predictor.features());
    try (OrtSession session = open(model);
        OrtSession.Result result = session.run(Map.of("features", tensor(rows)))) {
      if (predictor.labels().isEmpty()) {
        assertClose(result, column(predictor.regress(rows)));
      } else {
        assertThat(session.getOutputNames()).containsExactly("probabilities", "label");
        assertClose(result, predictor.probabilities(rows));
        assertThat((String[]) result.get(1).getValue()).isEqualTo(predictor.classify(rows));
      }
    }
  }

  private static void assertClose(OrtSession.Result result, double[][] expected)
      throws OrtException {
    float[][] actual = (float[][]) result.get(0).getValue();
    assertThat(actual.length).isEqualTo(expected.length);
    assertThat(Math.abs(expected[0][0] - expected[1][0]))
        .as("rows differ")
        .isGreaterThan(TOLERANCE);
    for (int row = 0; row < expected.length; row++) {
      assertThat(new Matrix(actual[row], 0, 1, actual[row].length).toDoubles())
          .containsExactly(expected[row], within(TOLERANCE));
    }
  }

  private static OrtSession open(Path model) throws IOException, OrtException {
    OrtEnvironment.getEnvironment().setTelemetry(false);
    return OrtEnvironment.getEnvironment().createSession(OnnxExport.of(ModelFolder.read(model)));
  }

  private static double[][] column(double[] values) {
    return Arrays.stream(values).mapToObj(value -> new double[] {value}).toArray(double[][]::new);
  }

  private static OnnxTensor tensor(int[] nodes) throws OrtException {
    return OnnxTensor.createTensor(
        OrtEnvironment.getEnvironment(),
        LongBuffer.wrap(Arrays.stream(nodes).asLongStream().toArray()),
        new long[] {nodes.length});
  }

  private static OnnxTensor tensor(Object array) throws OrtException {
    return OnnxTensor.createTensor(OrtEnvironment.getEnvironment(), array);
  }

  private static float[][] rows(int width) {
    SplittableRandom random = new SplittableRandom(3);
    float[][] rows = new float[30][];
    Arrays.setAll(rows, row -> Matrix.of(RandomStreams.gaussians(width, random), 1, width).data);
    return rows;
  }
}
