package org.auxin.cli;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.auxin.SharedData;

/** Public data, cut as docs/sites.md cuts it, with the commands that its figures come from. */
public record SiteRows(Path folder, Path test, String flags, String measure) {
  private static final int PIXELS = 28 * 28;

  /** Writes the table's training rows to train.csv, and judges on every fifth row. */
  public static SiteRows of(PublicTable table, Path folder) throws IOException {
    table.split(folder, 0);
    return new SiteRows(
        folder, folder.resolve("test.csv"), String.join(" ", table.flags()), table.measure());
  }

  public static SiteRows fashion(Path folder) {
    return new SiteRows(
        folder, SharedData.path("fashion-mnist/t10k-images-idx3-ubyte.gz"), "", "accuracy");
  }

  /** The training rows in equal bands of a numeric column, which is counted from 0. */
  public List<Path> bands(int column, int count) throws IOException {
    List<String> rows = new ArrayList<>(lines().subList(header(), lines().size()));
    rows.sort(Comparator.comparingDouble(row -> Double.parseDouble(row.split(",", -1)[column])));
    List<Path> bands = new ArrayList<>();
    for (int band = 0; band < count; band++) {
      bands.add(
          write(
              "band" + band,
              rows.subList(rows.size() * band / count, rows.size() * (band + 1) / count)));
    }
    return bands;
  }

  /** Ten of every eleven training rows, and then a file of those with the others after them. */
  public List<Path> oldAndAll() throws IOException {
    if (measure.equals("accuracy")) {
      return List.of(images("old", row -> row < 60_000 * 10 / 11), images("all", row -> true));
    }
    List<String> rows = lines().subList(header(), lines().size());
    Map<Boolean, List<String>> isNew =
        IntStream.range(0, rows.size())
            .boxed()
            .collect(
                Collectors.partitioningBy(
                    row -> row % 11 == 0, Collectors.mapping(rows::get, Collectors.toList())));
    return List.of(
        write("old", isNew.get(false)),
        write("all", Stream.concat(isNew.get(false).stream(), isNew.get(true).stream()).toList()));
  }

  /** Fashion-MNIST's training images of the first five classes, and those of the others. */
  public List<Path> halvesOfTheClasses() throws IOException {
    byte[] labels = unzipped("train-labels-idx1-ubyte.gz");
    return List.of(
        images("first", row -> labels[8 + row] < 5), images("last", row -> labels[8 + row] >= 5));
  }

  /** Fashion-MNIST's training images whose numbers pass a test. */
  public Path images(String name, IntPredicate chosen) throws IOException {
    byte[] pixels = unzipped("train-images-idx3-ubyte.gz");
    byte[] labels = unzipped("train-labels-idx1-ubyte.gz");
    int[] rows = IntStream.range(0, labels.length - 8).filter(chosen).toArray();
    ByteBuffer images =
        ByteBuffer.allocate(16 + rows.length * PIXELS)
            .putInt(2051)
            .putInt(rows.length)
            .putInt(28)
            .putInt(28);
    ByteBuffer classes = ByteBuffer.allocate(8 + rows.length).putInt(2049).putInt(rows.length);
    for (int row : rows) {
      images.put(pixels, 16 + row * PIXELS, PIXELS);
      classes.put(labels[8 + row]);
    }
    Files.write(folder.resolve(name + "-labels-idx1-ubyte"), classes.array());
    return Files.write(folder.resolve(name + "-images-idx3-ubyte"), images.array());
  }

  /** Trains with no other flags than the data needs and these, and gives the model's folder. */
  public Path train(Path input, String name, Object... more) {
    List<Object> words =
        new ArrayList<>(
            List.of(
                "train",
                "network",
                "--input",
                input,
                "--model",
                folder.resolve(name),
                "--overwrite"));
    words.addAll(flags.isEmpty() ? List.of() : List.of(flags.split(" ", -1)));
    words.addAll(List.of(more));
    CommandRun.ok(words.toArray());
    return folder.resolve(name);
  }

  /** Takes rounds of exchanged folders, and gives the merged model's quality after each. */
  public double[] rounds(List<Path> sites, int count) {
    Path merged = folder.resolve("merged");
    double[] qualities = new double[count];
    for (int round = 0; round < count; round++) {
      List<Object> merge = new ArrayList<>(List.of("merge", "--output", merged, "--overwrite"));
      for (int site = 0; site < sites.size(); site++) {
        Object[] more =
            round == 0
                ? new Object[] {"--keep-grams"}
                : new Object[] {"--keep-grams", "--continue-from", merged};
        merge.add(train(sites.get(site), "site" + site, more));
      }
      CommandRun.ok(merge.toArray());
      qualities[round] = quality(merged);
    }
    return qualities;
  }

  /** The model's {@link #measure} on the test rows. */
  public double quality(Path model) {
    double quality =
        CommandRun.ok("evaluate", "--model", model, "--input", test, "--json")
            .json()
            .get(measure)
            .getAsDouble();
    System.out.println(model.getFileName() + ": " + measure + " " + quality);
    return quality;
  }

  private List<String> lines() throws IOException {
    return Files.readAllLines(folder.resolve("train.csv"));
  }

  private int header() throws IOException {
    return Character.isDigit(lines().get(0).charAt(0)) ? 0 : 1;
  }

  private Path write(String name, List<String> rows) throws IOException {
    return Files.write(
        folder.resolve(name + ".csv"),
        Stream.concat(lines().stream().limit(header()), rows.stream()).toList());
  }

  private static byte[] unzipped(String name) throws IOException {
    try (InputStream in =
        new GZIPInputStream(Files.newInputStream(SharedData.path("fashion-mnist/" + name)))) {
      return in.readAllBytes();
    }
  }
}
