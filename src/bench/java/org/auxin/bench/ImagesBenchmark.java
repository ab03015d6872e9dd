package org.auxin.bench;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.Cifar;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.auxin.math.Row;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredNetwork;

/** ResNets on CIFAR-10 and a pretrained one, beside PyTorch. */
public final class ImagesBenchmark {
  private static final String[] PARTS = {"quality", "epochs", "stages", "imported", "head"};
  private static final int ROWS = 50_000;

  /** Epochs are timed on a fifth of the images, and scaled up. */
  private static final int TIMED_ROWS = 10_000;

  private static final int EMBEDDED_ROWS = 1000;

  private final Scores scores = new Scores();
  private final Path folder = TestSpark.buildFolder().resolve("bench-data/images");
  private final Path model = folder.resolve("model");

  private ImagesBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    ImagesBenchmark benchmark = new ImagesBenchmark();
    Files.createDirectories(benchmark.folder);
    Bench.runAll(arguments, PARTS, benchmark::run);
    benchmark.scores.printTable();
  }

  private void run(String part) throws IOException, InterruptedException {
    switch (part) {
      case "quality" ->
          judge(
              Cifar.folder("train"),
              Cifar.folder("test"),
              "--layers resnet8 --augment crop,flip --epochs 10");
      case "epochs" -> {
        for (int depth : new int[] {8, 20}) {
          scores.interleave(
              Scores.Row.timed("an epoch of `resnet" + depth + "`", "PyTorch", 1),
              () -> epochSeconds("--layers resnet" + depth),
              () ->
                  Bench.baseline("resnet_torch.py", depth, 40)
                      .map(seconds -> seconds[0])
                      .orElse(Scores.NONE));
        }
      }
      case "stages" -> {
        double alone = epochSeconds("--layers resnet20 --partitions 1");
        for (String strategy : List.of("fdg", "ddg", "features-replay")) {
          scores.add(
              Scores.Row.timed("an epoch of `resnet20` by `" + strategy + "`", "one worker", 1.6),
              epochSeconds("--layers resnet20 --strategy " + strategy),
              alone);
        }
      }
      case "imported" -> imported();
      case "head" -> {
        Path few = Cifar.sample("train", 5000, 0);
        Path test = Cifar.sample("test", Integer.getInteger("auxin.rows", 10_000), 0);
        judge(few, test, "--layers resnet8 --augment crop,flip");
        judge(few, test, "--continue-from " + resnet18());
      }
      default -> throw Bench.unknown(part);
    }
  }

  private void judge(Path train, Path test, String flags) {
    double seconds = Bench.seconds(() -> train(train, flags));
    Bench.print("%s: %.2f%% after %.0f s", flags, 100 * Cifar.accuracy(model, test), seconds);
  }

  private void train(Path input, String flags) {
    CommandRun.ok(
        Stream.concat(
                Stream.of("train", "network", "--input", input, "--model", model, "--overwrite"),
                Stream.of(flags.split(" ")))
            .toArray());
  }

  /** From the middle of three rounds, since the first warms up, and the last drains a pipeline. */
  private double epochSeconds(String flags) throws IOException, InterruptedException {
    train(
        Cifar.sample("train", TIMED_ROWS, 0), flags + " --augment crop,flip --epochs 2 --rounds 3");
    double middle =
        Bench.roundSeconds(NetworkClassificationModel.load(model.toString())).toArray()[1];
    return middle * 3 / 2 * ROWS / TIMED_ROWS;
  }

  private Path resnet18() throws IOException, InterruptedException {
    Path file = folder.resolve("resnet18.onnx");
    if (!Files.exists(file)) {
      Shell.of("target/bench-venv/bin/python", "examples/export_resnet.py", file).ok();
    }
    CommandRun.ok("import", "--onnx", file, "--output", folder.resolve("resnet18"), "--overwrite");
    return folder.resolve("resnet18");
  }

  /**
   * Auxin's time is the warm command, from the file to Parquet. PyTorch's is its forward passes.
   */
  private void imported() throws IOException, InterruptedException {
    Path imported = resnet18();
    Path images = Cifar.sample("test", EMBEDDED_ROWS, 0);
    StoredNetwork network = new StoredNetwork(ModelFolder.read(imported));
    List<Row.Bytes> some =
        Inputs.read(
                TestSpark.local(),
                images.toString(),
                ReadOptions.defaults().with("image", "224x224"))
            .takeAsList(32)
            .stream()
            .map(row -> new Row.Bytes(row.getAs("features")))
            .toList();
    ByteArrayOutputStream pixels = new ByteArrayOutputStream();
    some.forEach(row -> pixels.writeBytes(row.values()));
    Path file = Files.write(folder.resolve("pixels"), pixels.toByteArray());
    double[] ours = Arrays.stream(network.outputs(some)).flatMapToDouble(Arrays::stream).toArray();
    double[] theirs = Bench.baseline("embed_torch.py", file, 10).orElseThrow();
    Bench.print(
        "The largest difference from PyTorch's outputs is %.2g",
        IntStream.range(0, ours.length)
            .mapToDouble(i -> Math.abs(ours[i] - theirs[i + 1]))
            .max()
            .orElseThrow());
    scores.add(
        Scores.Row.timed("embeddings of 1,000 images by ResNet-18", "PyTorch", 2.0 / 3),
        Bench.seconds(
            () ->
                CommandRun.ok(
                    "encode",
                    "--model",
                    imported,
                    "--input",
                    images,
                    "--output",
                    folder.resolve("embeddings"),
                    "--overwrite")),
        theirs[0] * EMBEDDED_ROWS);
  }
}
