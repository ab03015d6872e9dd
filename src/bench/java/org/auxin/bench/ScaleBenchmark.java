package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.NetworkClassifier;

/**
 * Time and memory, from the files to the model, on a data set and on ten copies of it. The parts
 * are hash and network.
 */
public final class ScaleBenchmark {
  private ScaleBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"hash", "network"},
        name -> {
          switch (name) {
            case "hash" ->
                compare(
                    "sift250k",
                    new String[] {"base.bvecs"},
                    ReadOptions.defaults(),
                    rows ->
                        new HashEstimator()
                            .setRounds(7)
                            .setOption("parmac.patience", "0")
                            .fit(rows));
            case "network" ->
                compare(
                    "fashion-mnist",
                    new String[] {"train-images-idx3-ubyte.gz", "train-labels-idx1-ubyte.gz"},
                    ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED),
                    rows -> new NetworkClassifier().setLayers("256,128").setEpochs(2).fit(rows));
            default -> throw Bench.unknown(name);
          }
        });
  }

  /** The first of the files holds the rows. */
  private static void compare(
      String set, String[] files, ReadOptions reading, Function<Dataset<Row>, AuxinModel<?>> fit)
      throws IOException {
    Path copies = Files.createTempDirectory(TestSpark.buildFolder(), "copies");
    try {
      for (int copy = 0; copy < 10; copy++) {
        Path folder = Files.createDirectory(copies.resolve("copy" + copy));
        for (String file : files) {
          Files.copy(SharedData.path(set + "/" + file), folder.resolve(file));
        }
      }
      Runnable once =
          () -> fit.apply(Inputs.read(TestSpark.local(), copies + "/copy0/" + files[0], reading));
      Runnable tenfold =
          () -> fit.apply(Inputs.read(TestSpark.local(), copies + "/*/" + files[0], reading));
      double[] seconds = {Bench.warmSeconds(1, once), Bench.seconds(tenfold)};
      double[] megabytes = {Bench.peakLiveMegabytes(once), Bench.peakLiveMegabytes(tenfold)};
      print(
          "%s: %.1f s and %.0f MB; ten copies: %.1f s and %.0f MB",
          set, seconds[0], megabytes[0], seconds[1], megabytes[1]);
      print(
          "Time grows %.1f times and memory %.1f times",
          seconds[1] / seconds[0], megabytes[1] / megabytes[0]);
    } finally {
      FileUtils.deleteDirectory(copies.toFile());
    }
  }
}
