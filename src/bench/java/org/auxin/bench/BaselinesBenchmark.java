package org.auxin.bench;

import java.io.File;
import java.io.IOException;
import java.util.List;
import org.auxin.Shell;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.openblas.global.openblas_nolapack;

/** Auxin beside MLlib, FAISS, PyTorch and the machine's ceiling, on two cores, in one table. */
public final class BaselinesBenchmark {
  private static final String[] PARTS = {
    "help", "perceptron", "dense", "conv", "round", "scans", "join", "precision"
  };

  private BaselinesBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    for (String name : arguments) {
      if (!List.of(PARTS).contains(name)) {
        throw Bench.unknown(name);
      }
    }
    // MLlib's netlib binds on first use; this gives it the OpenBLAS that Auxin has.
    File libraries = new File(Loader.load(openblas_nolapack.class)).getParentFile();
    System.setProperty(
        "dev.ludovic.netlib.blas.nativeLibPath",
        new File(libraries, "libopenblas_nolapack.so.0").getPath());
    Scores scores = new Scores();
    try {
      Bench.runAll(arguments, PARTS, name -> run(name, scores));
    } finally {
      scores.printTable();
    }
  }

  private static void run(String part, Scores scores) throws IOException, InterruptedException {
    switch (part) {
      case "help" -> help(scores);
      case "perceptron" -> new NetworkBaselines(scores).timeToAccuracy();
      case "dense" -> new NetworkBaselines(scores).warmEpoch(part, NetworkBaselines.DENSE, 6, 1.5);
      case "conv" ->
          new NetworkBaselines(scores).warmEpoch(part, "conv16,pool,conv32,pool,128", 2, 1.2);
      case "round" -> new HashBaselines(scores).round();
      case "scans" -> new HashBaselines(scores).scans();
      case "join" -> new JoinBaselines().run(scores);
      case "precision" -> new HashBaselines(scores).precision();

      default -> throw Bench.unknown(part);
    }
  }

  private static void help(Scores scores) throws IOException, InterruptedException {
    Shell.of("submit/auxin", "--version").ok();
    launch(scores, "`auxin --help`", Shell.of("submit/auxin", "--help")::ok);
    Shell misspelt =
        Shell.of(
            "submit/auxin",
            "train",
            "network",
            "--input",
            "a",
            "--model",
            "b",
            "--rule",
            "bakprop");
    launch(scores, "a usage error: a misspelt method", misspelt::refused);
  }

  /** A run of the launcher. */
  private interface Launch {
    String run() throws IOException, InterruptedException;
  }

  private static void launch(Scores scores, String work, Launch launch)
      throws IOException, InterruptedException {
    scores.interleave(
        new Scores.Row(work, "", Scores.Unit.SECONDS, Scores.NONE, 1),
        () -> {
          long start = System.nanoTime();
          launch.run();
          return (System.nanoTime() - start) / 1e9;
        },
        () -> Scores.NONE);
  }
}
