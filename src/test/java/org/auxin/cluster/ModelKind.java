package org.auxin.cluster;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.auxin.cli.CommandRun;
import org.auxin.hashing.Vectors;

/** A small job of each kind of model, for the promises that hold for all of them. */
public enum ModelKind {
  HASH("vectors.fvecs", "--bits", "16", "--init", "pca", "--set", "parmac.patience=0") {
    @Override
    void write(Path input, int rows) throws IOException {
      Vectors.generated(0, rows, 12).writeFvecs(input);
    }
  },

  /** The strategy is named because the default one depends on the runner. */
  NETWORK("table.csv", "--layers", "8", "--strategy", "local-sgd", "--batch", "400") {
    @Override
    void write(Path input, int rows) throws IOException {
      List<String> lines = new ArrayList<>(List.of("a,b,c,label"));
      for (float[] row : Vectors.generated(0, rows, 3).rows()) {
        lines.add(
            row[0] + "," + row[1] + "," + row[2] + "," + (row[0] * row[1] > 0 ? "same" : "other"));
      }
      Files.write(input, lines);
    }
  },

  GRAPH("graph", "--layers", "8") {
    @Override
    void write(Path input, int rows) throws IOException {
      SplittableRandom random = new SplittableRandom(1);
      List<String> nodes = new ArrayList<>();
      List<String> edges = new ArrayList<>(List.of("src,dst"));
      for (int node = 0; node < rows; node++) {
        nodes.add(
            node % 3
                + " "
                + (1 + node % 3)
                + ":"
                + random.nextDouble()
                + " "
                + random.nextInt(4, 9)
                + ":1");
        edges.add(node + "," + (node + 3 * random.nextInt(1, 9)) % rows);
        edges.add(node + "," + random.nextInt(rows));
      }
      Files.createDirectories(input);
      Files.write(input.resolve("nodes.libsvm"), nodes);
      Files.write(input.resolve("edges.csv"), edges);
    }
  },

  SPARSE("rows.libsvm", "--layers", "4") {
    @Override
    void write(Path input, int rows) throws IOException {
      SplittableRandom random = new SplittableRandom(1);
      List<String> lines = new ArrayList<>();
      for (int row = 0; row < rows; row++) {
        int mark = random.nextInt(20);
        lines.add(mark % 2 + " " + (1 + mark) + ":1 " + random.nextInt(100, 90_000) + ":0.2");
      }
      Files.write(input, lines);
    }

    @Override
    String command() {
      return NETWORK.command();
    }
  },

  COVARIANCE("readings.fvecs", "--set", "covariance.patience=0") {
    @Override
    void write(Path input, int rows) throws IOException {
      HASH.write(input, rows);
    }
  },

  /** It is built in one go, so it has no rounds and no checkpoints. */
  INDEX("items.csv") {
    @Override
    void write(Path input, int rows) throws IOException {
      List<String> lines = new ArrayList<>(List.of("id,a,b,c"));
      for (float[] row : Vectors.generated(0, rows, 3).rows()) {
        lines.add("item-" + lines.size() + "," + row[0] + "," + row[1] + "," + row[2]);
      }
      Files.write(input, lines);
    }

    @Override
    public Object[] train(Object input, Object model, Object... more) {
      return Stream.concat(Stream.of("index", "--input", input, "--output", model), Stream.of(more))
          .toArray();
    }

    @Override
    Object[] apply(Object model, Object input, Object output) {
      return new Object[] {
        "knn", "--base", model, "--queries", input, "--k", 2, "--output", output
      };
    }

    /** An index's files have new names each time, so its answers stand for it. */
    @Override
    byte[] weights(SparkSession spark, Path input, Object... more) throws IOException {
      Path folder = Files.createTempDirectory(input.getParent(), "index");
      CommandRun.on(spark, train(input, folder.resolve("index"), more)).succeeded();
      CommandRun.on(spark, apply(folder.resolve("index"), input, folder.resolve("found.csv")))
          .succeeded();
      return Files.readAllBytes(folder.resolve("found.csv"));
    }
  };

  static final int ROUNDS = 4;

  private final String inputName;
  private final List<String> flags;

  ModelKind(String inputName, String... flags) {
    this.inputName = inputName;
    this.flags = List.of(flags);
  }

  abstract void write(Path input, int rows) throws IOException;

  /** Writes 600 rows into a folder, and returns what {@code --input} takes. */
  public Path input(Path folder) {
    try {
      write(inputIn(folder), 600);
      return inputIn(folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Path inputIn(Path folder) {
    return folder.resolve(inputName);
  }

  String command() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The arguments of {@code auxin}; later flags override earlier ones. */
  public Object[] train(Object input, Object model, Object... more) {
    List<Object> arguments =
        new ArrayList<>(
            List.of(
                "train",
                command(),
                "--input",
                input,
                "--model",
                model,
                "--partitions",
                2,
                "--rounds",
                ROUNDS));
    arguments.addAll(flags);
    arguments.addAll(Arrays.asList(more));
    return arguments.toArray();
  }

  /** The arguments that write a model's codes or predictions. */
  Object[] apply(Object model, Object input, Object output) {
    return new Object[] {
      this == HASH ? "encode" : "predict", "--model", model, "--input", input, "--output", output
    };
  }

  /** Trains into a new folder beside the input, and returns the weights. */
  byte[] weights(SparkSession spark, Path input, Object... more) throws IOException {
    Path model = Files.createTempDirectory(input.getParent(), "model");
    CommandRun.on(spark, train(input, model, more)).succeeded();
    return weightsIn(model);
  }

  static byte[] weightsIn(Path model) throws IOException {
    return Files.readAllBytes(model.resolve("weights.safetensors"));
  }
}
