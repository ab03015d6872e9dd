package org.auxin.input.image;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.image.Picture;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InputFile;
import org.auxin.input.files.Notes;
import org.auxin.input.source.ArrayRole;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.spark.storage.Storage;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.Wording;

/**
 * The binary files of CIFAR-10 and CIFAR-100. A record is one byte of label, or a coarse and a fine
 * one, and then 32 by 32 bytes for each of red, green and blue. Nothing in them marks the format,
 * so it is known by the files' names and lengths.
 */
public final class CifarFiles implements Input {
  private static final Shape SHAPE = new Shape(32, 32, 3);
  private static final Pattern TEN = Pattern.compile("(?i)(data_batch_\\d+|test_batch)\\.bin");
  private static final Pattern HUNDRED = Pattern.compile("(?i)(train|test)\\.bin");
  private static final int PART_ROWS = 2500;

  private final FileTasks tasks;
  private final String location;
  private final ReadOptions options;
  private final int labelBytes;
  private final List<InputFile> files;

  /** Some of one file's records. */
  private record Part(InputFile file, long first, int count, long position, int labelBytes)
      implements Serializable {
    byte[] read(Configuration configuration) throws IOException {
      try (InputStream in = file.source(configuration).open(first * stride())) {
        return in.readNBytes(count * stride());
      }
    }

    int stride() {
      return recordBytes(labelBytes);
    }

    int label(byte[] records, int row, int classes) {
      int label = Byte.toUnsignedInt(records[row * stride() + labelBytes - 1]);
      if (label >= classes) {
        throw UserException.of(
            "%s, row %d: the label is %d, but there are %d classes. The file is damaged or not CIFAR's; copy it again.",
            file.name, first + row + 1, label, classes);
      }
      return label;
    }

    Picture picture(byte[] records, int row) {
      byte[] pixels = new byte[SHAPE.size()];
      for (int channel = 0, from = row * stride() + labelBytes; channel < 3; channel++) {
        for (int to = channel; to < pixels.length; to += 3) {
          pixels[to] = records[from++];
        }
      }
      return new Picture(SHAPE, pixels);
    }
  }

  /**
   * Of a folder with both, it takes the training files, or the test file for validation or queries.
   */
  public CifarFiles(FileTasks tasks, String location, List<InputFile> found, ReadOptions options) {
    this.tasks = tasks;
    this.location = location;
    this.options = options;
    labelBytes = labelBytes(found, options);
    List<InputFile> data = found.stream().filter(CifarFiles::holdsRecords).toList();
    List<InputFile> own =
        data.stream()
            .filter(
                file ->
                    file.path().getName().toLowerCase(Locale.ROOT).startsWith("test")
                        == (options.role() == ArrayRole.QUERIES))
            .toList();
    files = own.isEmpty() ? data : own;
    if (files.size() < data.size()) {
      Notes.say(
          "Reading only "
              + Wording.listed(files.stream().map(file -> file.path().getName()).toList())
              + " of "
              + location
              + ". Name a file to read another.");
    }
  }

  /** Whether the user has named the format, or the files are named as CIFAR's are. */
  public static boolean holds(List<InputFile> found, ReadOptions options) {
    return labelBytes(found, options) > 0;
  }

  private static int labelBytes(List<InputFile> found, ReadOptions options) {
    List<InputFile> data = found.stream().filter(CifarFiles::holdsRecords).toList();
    Optional<String> named = options.get(InputOption.FORMAT);
    if (data.isEmpty() || named.isPresent()) {
      return data.isEmpty() ? 0 : List.of("cifar10", "cifar100").indexOf(named.orElseThrow()) + 1;
    }
    if (data.stream().allMatch(file -> TEN.matcher(file.path().getName()).matches())) {
      return 1;
    }
    return data.stream()
            .allMatch(
                file ->
                    HUNDRED.matcher(file.path().getName()).matches()
                        && file.storedBytes % recordBytes(2) == 0)
        ? 2
        : 0;
  }

  private static boolean holdsRecords(InputFile file) {
    return !file.name.endsWith(".txt");
  }

  @Override
  public Dataset<Row> rows() throws IOException {
    options.requireNoIdColumn(location);
    Shape shape = ImageSize.other(location, SHAPE, options).orElse(SHAPE);
    options.requireWidth(location, shape.size());
    boolean labelled = options.labelUse() != ReadOptions.LabelUse.NONE;
    boolean numeric = options.hasNumericLabel();
    List<String> names = names();
    List<Part> parts = parts();
    Map<String, Long> classes = new TreeMap<>();
    if (labelled && options.tableRequest().learns()) {
      tasks
          .collect(parts, (part, configuration) -> count(part, configuration, names))
          .forEach(counts -> counts.forEach((name, rows) -> classes.merge(name, rows, Long::sum)));
    }
    InputSpec spec =
        ImageRows.spec(
            shape, parts.stream().mapToLong(Part::count).sum(), Columns.LABEL, classes, options);
    JavaRDD<Row> rows =
        tasks
            .map(parts, (part, configuration) -> Map.entry(part, part.read(configuration)))
            .rows(
                read -> {
                  Part part = read.getKey();
                  return IntStream.range(0, part.count)
                      .mapToObj(
                          row ->
                              Columns.row(
                                  part.position + row,
                                  part.position + row,
                                  part.picture(read.getValue(), row).as(shape).pixels(),
                                  labelled,
                                  ImageRows.label(
                                      names.get(part.label(read.getValue(), row, names.size())),
                                      numeric)))
                      .iterator();
                });
    return tasks.spark.createDataFrame(
        rows, Columns.schema(false, DataTypes.BinaryType, spec, labelled, options));
  }

  @Override
  public Dataset<Row> neighbours() {
    throw ImageRows.noNeighbours(location);
  }

  private static Map<String, Long> count(Part part, Configuration configuration, List<String> names)
      throws IOException {
    byte[] records = part.read(configuration);
    Map<String, Long> counts = new HashMap<>();
    for (int row = 0; row < part.count; row++) {
      counts.merge(names.get(part.label(records, row, names.size())), 1L, Long::sum);
    }
    return counts;
  }

  private List<Part> parts() {
    List<Part> parts = new ArrayList<>();
    int stride = recordBytes(labelBytes);
    long position = 0;
    for (InputFile file : files) {
      long rows = file.storedBytes / stride;
      if (file.compressed || file.storedBytes % stride != 0) {
        throw UserException.of(
            "%s, row %d: the file does not end on a whole record of %,d bytes, so it is truncated or compressed. Unpack or copy it again.",
            file.name, rows + 1, stride);
      }
      for (long first = 0; first < rows; first += PART_ROWS) {
        parts.add(
            new Part(
                file,
                first,
                (int) Math.min(PART_ROWS, rows - first),
                position + first,
                labelBytes));
      }
      position += rows;
    }
    return parts;
  }

  /** The classes' names from the list beside the files, or else their numbers. */
  private List<String> names() throws IOException {
    int count = labelBytes == 1 ? 10 : 100;

    Path list =
        new Path(
            files.get(0).path().getParent(),
            labelBytes == 1 ? "batches.meta.txt" : "fine_label_names.txt");
    Storage storage = new Storage(tasks.spark);
    if (options.hasNumericLabel() || !storage.exists(list)) {
      return IntStream.range(0, count).mapToObj(String::valueOf).toList();
    }
    List<String> names =
        new String(storage.read(list), StandardCharsets.UTF_8)
            .strip()
            .lines()
            .map(String::strip)
            .toList();
    if (names.size() != count) {
      throw UserException.of(
          "%s names %d classes, and not %d. Copy it again, or remove it.",
          InputFile.nameOf(list), names.size(), count);
    }
    return names;
  }

  private static int recordBytes(int labelBytes) {
    return labelBytes + SHAPE.size();
  }
}
