package org.auxin.suite;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.auxin.model.format.Json;

/**
 * The kinds of input of the suite. Each is a CSV file, from which both kinds of DataFrame are made,
 * and the file that the command line reads, which may be the same one.
 */
public enum ModelInput {
  VECTORS(
      "dense vectors",
      ModelFiles::vectors,
      "vectors.csv",
      "label",
      "from_json(features, 'array<float>') features; int(label) label",
      "8"),
  IMAGES(
      "images",
      ModelFiles::images,
      "train-images-idx3-ubyte",
      "label",
      "unhex(array_join(transform(from_json(features, 'array<int>'), v -> lpad(hex(v), 2, '0')), '')) features; bigint(label) label",
      "conv2,pool,4",
      "network.image=6x6x1"),
  PICTURES(
      "image files",
      ModelFiles::pictures,
      "pictures",
      "label",
      "content features; regexp_extract(path, '([^/]*)/[^/]*$', 1) label",
      "conv3s2,residual(conv4s2,conv4|conv4k1s2),gap",
      "network.image=6x6x3"),
  TABLE(
      "a plain table",
      ModelFiles::table,
      "table.csv",
      "churn",
      ModelFiles.TYPED_TABLE + "; churn",
      "8"),
  TABLE_REGRESSION(
      "a plain table, regression",
      ModelFiles::pricedTable,
      "table_regression.csv",
      "price",
      ModelFiles.TYPED_TABLE + "; double(substring(price, 2)) price",
      "8"),
  CODES(
      "a table of many categories",
      ModelFiles::codes,
      "codes.csv",
      "late",
      "depot; bigint(route) route; double(load) load; late",
      "8"),
  WORDS(
      "a table with sentences and ids",
      ModelFiles::words,
      "words.csv",
      "position",
      ModelFiles.TYPED_WORDS + "; bigint(position) position",
      "4"),
  WORDS_REGRESSION(
      "a table with sentences and ids, regression",
      ModelFiles::pricedWords,
      "words_regression.csv",
      "price",
      ModelFiles.TYPED_WORDS + "; double(substring(price, 2)) price",
      "4"),
  LIBSVM("LIBSVM", ModelFiles::libsvm, "rows.libsvm", "label", "", "4");

  /** Makes an input's lines of CSV, and writes any file of another format into the folder. */
  interface Maker {
    List<String> lines(Path folder) throws IOException;
  }

  final String title;
  final String file;
  final String label;

  /** What to select from the text for typed columns; none if Spark itself reads the file. */
  final List<String> typed;

  final String layers;
  final List<String> options;
  private final Maker maker;

  ModelInput(
      String title,
      Maker maker,
      String file,
      String label,
      String typed,
      String layers,
      String... options) {
    this.title = title;
    this.maker = maker;
    this.file = file;
    this.label = label;
    this.typed = typed.isEmpty() ? List.of() : List.of(typed.split("; "));
    this.layers = layers;
    this.options = List.of(options);
  }

  /** Writes every input into the folder that is named, and describes them in its inputs.json. */
  public static void main(String[] arguments) throws IOException {
    Path folder = Files.createDirectories(Path.of(arguments[0]));
    List<Map<String, Object>> all = new ArrayList<>();
    for (ModelInput input : values()) {
      Files.write(folder.resolve(input.csv()), input.maker.lines(folder));
      Map<String, Object> entry = new LinkedHashMap<>();
      entry.put("name", input.name());
      entry.put("file", input.file);
      entry.put("csv", input.csv());
      entry.put("label", input.label);
      entry.put("task", input.task());
      entry.put("typed", input.typed);
      entry.put("pictures", input == PICTURES);
      entry.put("layers", input.layers);
      entry.put("options", input.options);
      all.add(entry);
    }
    Files.writeString(folder.resolve("inputs.json"), Json.GSON.toJson(all));
  }

  String csv() {
    return name().toLowerCase(Locale.ROOT) + ".csv";
  }

  boolean regresses() {
    return label.equals("price");
  }

  String task() {
    return regresses() ? "regress" : "classify";
  }
}
