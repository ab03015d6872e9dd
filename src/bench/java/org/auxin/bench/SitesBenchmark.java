package org.auxin.bench;

import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.auxin.TestSpark;
import org.auxin.cli.PublicTable;
import org.auxin.cli.SiteRows;
import org.auxin.model.format.Json;

/** The figures of docs/sites.md. The parts are rounds, of exchanged folders, and retraining. */
public final class SitesBenchmark {
  private SitesBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory(TestSpark.buildFolder(), "sites");
    try {
      Bench.runAll(
          arguments,
          new String[] {"rounds", "retraining"},
          name -> {
            switch (name) {
              case "rounds" -> rounds(folder);
              case "retraining" -> retraining(folder);
              default -> throw Bench.unknown(name);
            }
          });
    } finally {
      FileUtils.deleteDirectory(folder.toFile());
    }
  }

  private static void rounds(Path folder) throws IOException {
    SiteRows california = SiteRows.of(PublicTable.CALIFORNIA, folder);
    rounds("California", california, folder.resolve("train.csv"), california.bands(1, 4), 8);
    SiteRows adult = SiteRows.of(PublicTable.ADULT, folder);
    rounds("adult", adult, folder.resolve("train.csv"), adult.bands(0, 2), 3);
    SiteRows images = SiteRows.fashion(folder);
    rounds(
        "Fashion-MNIST", images, images.images("all", row -> true), images.halvesOfTheClasses(), 1);
  }

  private static void rounds(String name, SiteRows rows, Path all, List<Path> sites, int count) {
    double pooled = rows.quality(rows.train(all, "pooled"));
    double plain = rows.quality(rows.train(all, "plain", "--set", "network.label-means=none"));
    print(
        "%s, %s: pooled %.5g, without label means %.5g, after each round %s",
        name, rows.measure(), pooled, plain, Arrays.toString(rows.rounds(sites, count)));
  }

  private static void retraining(Path folder) throws IOException {
    Scores scores = new Scores();
    retraining("California", SiteRows.of(PublicTable.CALIFORNIA, folder), scores);
    retraining("adult", SiteRows.of(PublicTable.ADULT, folder), scores);
    retraining("Fashion-MNIST", SiteRows.fashion(folder), scores);
    scores.printTable();
  }

  /** The old model's fit warms the JVM up. A whole command is timed, and its training by itself. */
  private static void retraining(String name, SiteRows rows, Scores scores) throws IOException {
    List<Path> files = rows.oldAndAll();
    Path old = rows.train(files.get(0), "old");
    Path continued = rows.folder().resolve("continued");
    Path fresh = rows.folder().resolve("fresh");
    for (int repeat = 0; repeat < Scores.REPEATS; repeat++) {
      scores.add(
          Scores.Row.timed(name + ", from the file to the folder", "a fresh fit", 3),
          Bench.seconds(() -> rows.train(files.get(1), "continued", "--continue-from", old)),
          Bench.seconds(() -> rows.train(files.get(1), "fresh")));
      scores.add(
          Scores.Row.timed(name + ", `trainSeconds`", "a fresh fit", 3),
          trainSeconds(continued),
          trainSeconds(fresh));
    }
    print(
        "%s, %s: old %.5g, continued %.5g, fresh %.5g",
        name, rows.measure(), rows.quality(old), rows.quality(continued), rows.quality(fresh));
  }

  private static double trainSeconds(Path model) throws IOException {
    return Json.object(Files.readString(model.resolve("metrics.json")))
        .get("trainSeconds")
        .getAsDouble();
  }
}
