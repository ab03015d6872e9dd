package org.auxin.suite;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.auxin.input.Pictures;

/**
 * The rows of the suite's inputs. The tables' columns have the names that Auxin uses for its own,
 * which must make no difference.
 */
final class ModelFiles {
  static final String TYPED_TABLE =
      "bigint(id) id; double(weight) weight; features; split; int(label) label; date(day) day; boolean(member) member";
  static final String TYPED_WORDS = "review; bigint(shop_id) shop_id; double(weight) weight";

  private static final int ROWS = 150;
  private static final int SIDE = 6;
  private static final int CATEGORIES = 60;
  private static final int SPARSE_WIDTH = 1500;

  /** Only with more than a thousand values does a column of ids get an embedding. */
  private static final int SHOPS = 1100;

  private static final String[] VOCABULARY =
      "the a dress shirt fits runs small large soft rough colour was is very good bad".split(" ");

  private ModelFiles() {}

  static List<String> vectors(Path folder) {
    Random random = new Random(1);
    List<String> lines = new ArrayList<>(List.of("features,label"));
    for (int row = 0; row < ROWS; row++) {
      double[] values = new double[30];
      Arrays.setAll(values, i -> Math.rint(1000 * random.nextGaussian()) / 1000);
      lines.add(
          "\"" + Arrays.toString(values) + "\"," + (values[0] > 0.4 ? 10 : values[1] > 0 ? 2 : -1));
    }
    return lines;
  }

  static List<String> images(Path folder) throws IOException {
    Random random = new Random(2);
    List<String> lines = new ArrayList<>(List.of("features,label"));
    ByteBuffer pixels = ByteBuffer.allocate(16 + ROWS * SIDE * SIDE);
    pixels.putInt(0x803).putInt(ROWS).putInt(SIDE).putInt(SIDE);
    ByteBuffer labels = ByteBuffer.allocate(8 + ROWS).putInt(0x801).putInt(ROWS);
    for (int row = 0; row < ROWS; row++) {
      int label = random.nextInt(2);
      int[] image = new int[SIDE * SIDE];
      Arrays.setAll(image, i -> random.nextInt(100) + (i / SIDE % 2 == label ? 150 : 0));
      Arrays.stream(image).forEach(pixel -> pixels.put((byte) pixel));
      labels.put((byte) label);
      lines.add("\"" + Arrays.toString(image) + "\"," + label);
    }
    Files.write(folder.resolve("train-images-idx3-ubyte"), pixels.array());
    Files.write(folder.resolve("train-labels-idx1-ubyte"), labels.array());
    return lines;
  }

  static List<String> pictures(Path folder) throws IOException {
    List<String> lines = new ArrayList<>(List.of("features,label"));
    Pictures.write(folder.resolve("pictures"), ROWS, SIDE, Pictures.CLASSES)
        .forEach(
            (name, pixels) ->
                lines.add("\"" + Arrays.toString(pixels) + "\"," + name.split("/")[0]));
    return lines;
  }

  static List<String> table(Path folder) {
    return table("churn", score -> score > 0 ? "yes" : "no");
  }

  static List<String> pricedTable(Path folder) {
    return table("price", ModelFiles::price);
  }

  static List<String> words(Path folder) {
    return words("position", score -> score > 0 ? "1" : "0");
  }

  static List<String> pricedWords(Path folder) {
    return words("price", ModelFiles::price);
  }

  /**
   * Both columns of categories, one of which is written as numbers, have enough for label means.
   */
  static List<String> codes(Path folder) {
    Random random = new Random(6);
    double[] effects = random.doubles(CATEGORIES + 7).toArray();
    List<String> lines = new ArrayList<>(List.of("depot,route,load,late"));
    for (int row = 0; row < 15 * CATEGORIES; row++) {
      int depot = random.nextInt(CATEGORIES);
      int route = random.nextInt(CATEGORIES);
      double load = Math.rint(100 * random.nextGaussian()) / 100;
      boolean late = effects[depot] + effects[route + 7] + load / 4 > 1;
      lines.add(
          (row % 37 == 0 ? "" : "d" + depot)
              + ","
              + (7000 + 13 * route)
              + ","
              + load
              + ","
              + (late ? "yes" : "no"));
    }
    return lines;
  }

  /** As text, a row is what Spark prints for its sparse Vector. */
  static List<String> libsvm(Path folder) throws IOException {
    Random random = new Random(5);
    List<String> lines = new ArrayList<>(List.of("features,label"));
    List<String> rows = new ArrayList<>();
    for (int row = 0; row < ROWS; row++) {
      int label = random.nextInt(2);
      int[] columns = {label, 2 + random.nextInt(20), 22 + random.nextInt(900), SPARSE_WIDTH - 1};
      double[] values = {1, 0.5, 1 + random.nextInt(4), 0.25};
      rows.add(
          IntStream.range(0, columns.length)
              .mapToObj(i -> (columns[i] + 1) + ":" + values[i])
              .collect(Collectors.joining(" ", label + " ", "")));
      String vector = SPARSE_WIDTH + "," + Arrays.toString(columns) + "," + Arrays.toString(values);
      lines.add("\"(" + vector.replace(" ", "") + ")\"," + label);
    }
    Files.write(folder.resolve("rows.libsvm"), rows);
    return lines;
  }

  private static List<String> table(String target, DoubleFunction<String> label) {
    Random random = new Random(3);
    List<String> lines =
        new ArrayList<>(List.of("id,weight,features,split,label,day,member," + target));
    for (int row = 0; row < ROWS; row++) {
      double weight = Math.rint(100 * random.nextGaussian()) / 100;
      int kind = random.nextInt(3);
      lines.add(
          String.join(
              ",",
              String.valueOf(row + 1),
              row % 11 == 3 ? "" : String.valueOf(weight),
              List.of("pool", "garage", "garden").get(kind),
              random.nextBoolean() ? "train" : "test",
              String.valueOf(random.nextInt(9)),
              LocalDate.of(2024, 1, 1).plusDays(random.nextInt(400)).toString(),
              String.valueOf(random.nextBoolean()),
              label.apply(weight + kind - 1)));
    }
    return lines;
  }

  private static List<String> words(String target, DoubleFunction<String> label) {
    Random random = new Random(4);
    List<String> lines = new ArrayList<>(List.of("review,shop_id,weight," + target));
    for (int row = 0; row < 2 * SHOPS + 200; row++) {
      String review =
          random
              .ints(7, 0, VOCABULARY.length)
              .mapToObj(word -> VOCABULARY[word])
              .collect(Collectors.joining(" "));
      double weight = Math.rint(100 * random.nextGaussian()) / 100;
      String cell = label.apply(weight + (review.contains("good") ? 1 : -0.5));
      lines.add(review + "," + (5000 + row % SHOPS) + "," + weight + "," + cell);
    }
    return lines;
  }

  private static String price(double score) {
    return String.format(Locale.ROOT, "$%.2f", 84.2 + 10 * score);
  }
}
