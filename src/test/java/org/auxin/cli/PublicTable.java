package org.auxin.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.auxin.SharedData;
import org.auxin.TestSpark;

/** The public tables of docs/tables.md, with all the flags that training on them is given. */
public enum PublicTable {
  ADULT("adult/adult-train.csv", false, "last", false, ""),
  TITANIC("titanic/train.csv", true, "Survived", false, ""),
  CALIFORNIA("california-housing.csv", true, "median_house_value", true, ""),
  /** The two ignored columns add up to the label. */
  BIKE("bike-hours.csv", true, "cnt", true, "casual,registered");

  private final String file;
  private final boolean header;
  private final String label;
  private final boolean regresses;
  private final String ignored;

  PublicTable(String file, boolean header, String label, boolean regresses, String ignored) {
    this.file = file;
    this.header = header;
    this.label = label;
    this.regresses = regresses;
    this.ignored = ignored;
  }

  public String measure() {
    return regresses ? "rmse" : "auc";
  }

  String flags() {
    return "--label "
        + label
        + (regresses ? " --task regress" : "")
        + (ignored.isEmpty() ? "" : " --set input.ignore=" + ignored);
  }

  /** The folds that judge this table. One split of the Titanic's 891 rows would say too little. */
  public int folds() {
    return this == TITANIC ? 5 : 1;
  }

  /**
   * Writes every fifth row, from that with the fold's number, to test.csv in the folder, and the
   * rest to train.csv.
   */
  public void split(Path folder, int fold) throws IOException {
    List<String> lines =
        Files.readAllLines(SharedData.path("tables/" + file)).stream()
            .filter(line -> !line.isBlank())
            .toList();
    int first = header ? 1 : 0;
    List<String> train = new ArrayList<>(lines.subList(0, first));
    List<String> test = new ArrayList<>(train);
    for (int row = first; row < lines.size(); row++) {
      ((row - first) % 5 == fold ? test : train).add(lines.get(row));
    }
    Files.write(folder.resolve("train.csv"), train);
    Files.write(folder.resolve("test.csv"), test);
  }

  /**
   * Splits the table in the folder, trains there with any further flags, and gives the {@link
   * #measure} of the test rows.
   */
  public double trainAndTest(Path folder, int fold, String... more) throws IOException {
    split(folder, fold);
    return TrainedMetrics.of(
            TestSpark.local(),
            folder,
            folder.resolve("train.csv"),
            folder.resolve("test.csv"),
            (flags() + " " + String.join(" ", more)).strip())
        .quality()
        .get(measure())
        .getAsDouble();
  }
}
