package org.auxin.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.SharedData;

/** The public tables of docs/benchmarks.md, with all the flags that training on them is given. */
public enum PublicTable {
  AMAZON("amazon-access.csv", true, "auc", "--label", "ACTION"),
  PAYMENTS("open-payments.csv", true, "auc", "--label", "status"),
  ADULT("adult/adult-train.csv", false, "auc", "--label", "last"),
  CALIFORNIA("california-housing.csv", true, "rmse", "--label", "median_house_value"),
  /** The two ignored columns add up to the label. */
  BIKE("bike-hours.csv", true, "rmse", "--label", "cnt", "--set", "input.ignore=casual,registered"),
  DIAMONDS("diamonds.csv", true, "rmse", "--label", "price"),
  LETTER("letter.csv", true, "accuracy", "--label", "Letter"),
  MAMMOGRAPHY("mammography.csv", false, "auc", "--label", "last"),
  TITANIC("titanic/train.csv", true, "auc", "--label", "Survived"),
  YEAST(
      "yeast/train.csv+yeast/test.csv",
      true,
      "auc",
      "--labels",
      IntStream.rangeClosed(1, 14)
          .mapToObj(number -> "Class" + number)
          .collect(Collectors.joining(","))),
  /** The rating gives the label away. */
  CLOTHING(
      "clothing-reviews.csv",
      true,
      "auc",
      "--label",
      "Recommended IND",
      "--set",
      "input.ignore=Rating"),
  CLOTHING_TITLES(
      "clothing-reviews.csv",
      true,
      "auc",
      "--label",
      "Recommended IND",
      "--set",
      "input.ignore=Clothing ID,Age,Review Text,Rating,Positive Feedback Count,Division Name,Department Name,Class Name");

  /** Every fifth row is a test row. */
  public static final int FOLDS = 5;

  private final String files;
  private final boolean header;
  private final String measure;
  private final List<String> flags;

  PublicTable(String files, boolean header, String measure, String... flags) {
    this.files = files;
    this.header = header;
    this.measure = measure;
    this.flags = List.of(flags);
  }

  public String measure() {
    return measure;
  }

  /** The flags that name the label, the task and any column that leaks. */
  public List<String> flags() {
    return Stream.concat(
            flags.stream(), Stream.of("--task", measure.equals("rmse") ? "regress" : "classify"))
        .toList();
  }

  /**
   * Writes every fifth row, from that with the fold's number, to test.csv in the folder, and the
   * rest to train.csv.
   */
  public void split(Path folder, int fold) throws IOException {
    int first = header ? 1 : 0;
    List<String> rows = new ArrayList<>();
    for (String file : files.split("\\+")) {
      List<String> own = records(SharedData.path("tables/" + file));
      rows.addAll(own.subList(rows.isEmpty() ? 0 : first, own.size()));
    }
    List<String> train = new ArrayList<>(rows.subList(0, first));
    List<String> test = new ArrayList<>(train);
    for (int row = first; row < rows.size(); row++) {
      ((row - first) % FOLDS == fold ? test : train).add(rows.get(row));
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
    train(folder, more);
    return test(folder).get(measure).getAsDouble();
  }

  /** Trains the folder's model on its training rows. */
  public void train(Path folder, String... more) {
    List<Object> words = new ArrayList<>(List.of("train", "network", "--overwrite"));
    words.addAll(
        List.of("--input", folder.resolve("train.csv"), "--model", folder.resolve("model")));
    words.addAll(flags());
    Stream.of(more).forEach(flag -> words.addAll(List.of(flag.split(" "))));
    CommandRun.ok(words.toArray());
  }

  /** The measures of the folder's model on its test rows. */
  public JsonObject test(Path folder) {
    JsonObject measures =
        CommandRun.ok(
                "evaluate",
                "--model",
                folder.resolve("model"),
                "--input",
                folder.resolve("test.csv"),
                "--json")
            .json();
    System.out.println(this + ": " + measure + " " + measures.get(measure));
    return measures;
  }

  /** A line with an open quote goes on in the next. */
  private static List<String> records(Path file) throws IOException {
    List<String> records = new ArrayList<>();
    String open = "";
    for (String line : Files.readAllLines(file)) {
      open = open.isEmpty() ? line : open + "\n" + line;
      if (!open.isBlank() && open.chars().filter(c -> c == '"').count() % 2 == 0) {
        records.add(open);
        open = "";
      }
    }
    return records;
  }
}
