package org.auxin.input.array;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.image.Picture;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Compression;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InParallel;
import org.auxin.input.files.InputFile;
import org.auxin.input.files.Notes;
import org.auxin.input.image.ImageSize;
import org.auxin.input.source.ArrayRole;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.ReadOptions.LabelUse;
import org.auxin.layer.Shape;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.infer.ClassNames;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Cells;
import org.jspecify.annotations.Nullable;

/** Reads the binary formats. Their headers place every row, so planning seldom needs a job. */
public final class ArrayInput implements Input {

  /** A range of one file's rows. */
  private record Part(ArrayFile array, long first, long end, long rowsInEarlierFiles)
      implements Serializable {

    Cursor<Row> open(Configuration configuration, RowMaker maker) {
      ArrayReader values = array.open(configuration, first, end);
      ArrayReader labels =
          array.labels == null ? null : array.labels.open(configuration, first, end);
      return new Cursor<>() {
        @Override
        public @Nullable Row next() throws IOException {
          if (!values.advance()) {
            return null;
          }
          String label = labels != null && labels.advance() ? labels.text() : null;
          return maker.make(rowsInEarlierFiles + values.row(), values, label);
        }

        @Override
        public void close() throws IOException {
          try (values) {
            if (labels != null) {
              labels.close();
            }
          }
        }
      };
    }
  }

  /** Makes a result row from the reader's current row. */
  private interface RowMaker {
    Row make(long position, ArrayReader values, @Nullable String label);
  }

  private final FileTasks tasks;
  private final ReadOptions options;
  private final List<ArrayFile> arrays = new ArrayList<>();

  public ArrayInput(FileTasks tasks, List<InputFile> files, ReadOptions options)
      throws IOException {
    this.tasks = tasks;
    this.options = options;
    // A folder holds label files beside their images; they are not more images.
    Set<Path> labelFiles =
        files.stream()
            .flatMap(file -> defaultLabelPaths(file).stream())
            .collect(Collectors.toSet());
    arrays.addAll(
        InParallel.map(
            files.stream().filter(file -> !labelFiles.contains(file.path())).toList(),
            file -> new ArrayFile(file, tasks.configuration, options)));
    long length = arrays.get(0).header.rows();
    if (arrays.size() > 1
        && length > 1
        && options.spec().isEmpty()
        && options.role() != ArrayRole.TRUTH
        && arrays.stream().allMatch(array -> array.header.rowShape().length == 0)) {
      if (arrays.stream().allMatch(array -> array.header.rows() == length)) {
        for (ArrayFile array : arrays) {
          array.takeAsOneRow(tasks.configuration);
        }
        Notes.say(
            String.format(
                Locale.ROOT,
                "Reading each of the %,d files as one vector of %,d numbers, in the order of their names. For rows of one number, save the shape (n, 1).",
                arrays.size(),
                length));
      } else {
        Notes.say(
            "Warning: the files have one axis and differ in length, so each number is read as a row. If each file is one vector, give them all one length.");
      }
    }
    if (!arrays.get(0).note.isEmpty()) {
      Notes.say(arrays.get(0).note);
    }
  }

  @Override
  public Dataset<Row> rows() throws IOException {
    ArrayFile first = arrays.get(0);
    options.requireNoIdColumn(first.name);
    boolean bytes = arrays.stream().allMatch(array -> array.header.holdsBytes());
    InputSpec stored = new InputSpec(first.header.width()).withRowShape(first.header.rowShape());
    Shape own = ImageSize.of(stored).filter(shape -> bytes).orElse(null);
    Shape resized = own == null ? null : ImageSize.other(first.name, own, options).orElse(null);
    InputSpec spec = resized == null ? stored : ImageSize.spec(resized);
    for (ArrayFile array : arrays) {
      options.requireWidth(array.name, resized == null ? array.header.width() : resized.size());
      if (array.header.width() != first.header.width()) {
        throw UserException.of(
            "%s has %d values a row, but %s has %d. Name only files that belong together.",
            array.name, array.header.width(), first.name, first.header.width());
      }
    }
    if (options.labelUse() != LabelUse.NONE) {
      attachLabels();
    }
    boolean labelled = arrays.stream().anyMatch(array -> array.labels != null);
    boolean numeric = options.hasNumericLabel();
    ClassNames classes = new ClassNames(options.tableRequest().trainedClasses());

    List<Part> parts = parts();
    if (options.tableRequest().learns()) {
      DataDescription description =
          new DataDescription(parts.stream().mapToLong(part -> part.end - part.first).sum());
      description.addVectors(Columns.FEATURES, spec.width());
      describeLabels(description);
      spec.withDescription(description);
    }
    DataType type = bytes ? DataTypes.BinaryType : Columns.FLOATS;
    return tasks.spark.createDataFrame(
        tasks.read(
            parts,
            (part, configuration) ->
                part.open(
                    configuration,
                    (position, values, label) ->
                        Columns.row(
                            position,
                            position,
                            own != null && resized != null
                                ? new Picture(own, values.bytes()).as(resized).pixels()
                                : bytes ? values.bytes() : values.floats(),
                            labelled,
                            label == null
                                ? null
                                : numeric ? Double.valueOf(label) : classes.ofNumber(label)))),
        Columns.schema(false, type, spec, labelled, options));
  }

  @Override
  public Dataset<Row> neighbours() {
    return tasks.spark.createDataFrame(
        tasks.read(
            parts(),
            (part, configuration) ->
                part.open(
                    configuration,
                    (position, values, label) -> RowFactory.create(position, values.longs()))),
        Columns.TRUTH);
  }

  /** Reads the label files alone, which are small beside the features. */
  private void describeLabels(DataDescription description) {
    List<ArrayFile> files =
        arrays.stream().flatMap(array -> Stream.ofNullable(array.labels)).toList();
    if (files.isEmpty()) {
      return;
    }
    TableRequest request = options.tableRequest();
    TableStatistics.Form form = new TableStatistics.Form(ColumnChoice.besideVectors(request));
    TableStatistics whole = form.blank();
    List<TableStatistics> surveys =
        tasks.collect(
            files,
            (labels, configuration) -> {
              TableStatistics survey = form.blank();
              try (ArrayReader values = labels.open(configuration, 0, labels.header.rows())) {
                while (values.advance()) {
                  survey.add(Cells.ofLabel(labels.name, values.row() + 1, values.text()));
                }
              }
              return survey;
            });
    surveys.forEach(survey -> whole.merge(survey, 0));
    whole.describeLabel(files.get(0).file.path().getName(), request.numericLabel(), description);
  }

  private List<Part> parts() {
    List<Part> parts = new ArrayList<>();
    List<Long> counts = rowCounts();
    long position = 0;
    for (int i = 0; i < arrays.size(); i++) {
      ArrayFile array = arrays.get(i);
      long rows = counts.get(i);
      if (array.labels != null && array.labels.header.rows() != rows) {
        throw UserException.of(
            "%s has %d rows, but %s has %d labels. Name its own label file with --set"
                + " input.labels=FILE.",
            array.name, rows, array.labels.name, array.labels.header.rows());
      }
      long step = rows;
      if (array.isSplittable() && rows > 0) {
        long count = (rows - 1) / (tasks.partBytes / array.header.stride() + 1) + 1;
        step = (rows - 1) / count + 1;
      }
      for (long first = 0; first < rows; first += step) {
        parts.add(new Part(array, first, Math.min(rows, first + step), position));
      }
      position += rows;
    }
    if (parts.isEmpty()) {
      throw FileListing.noRows(arrays.get(0).name);
    }
    return parts;
  }

  /** Only compressed vecs files have to be counted, and a lone one not even so. */
  private List<Long> rowCounts() {
    if (arrays.stream().allMatch(array -> array.header.rows() != ByteSource.UNKNOWN)) {
      return arrays.stream().map(array -> array.header.rows()).toList();
    }
    if (arrays.size() == 1 && options.labelUse() == LabelUse.NONE) {
      return List.of(Long.MAX_VALUE);
    }
    return tasks.collect(arrays, ArrayFile::count);
  }

  private void attachLabels() throws IOException {
    Optional<String> named = options.get(InputOption.LABELS);
    List<InputFile> chosen =
        named.isPresent()
            ? FileListing.of(tasks.spark, named.get(), tasks.configuration)
            : List.of();
    if (named.isPresent() && chosen.size() != arrays.size()) {
      throw UserException.of(
          "input.labels names %d files for %d files of features. Give one for each.",
          chosen.size(), arrays.size());
    }
    for (int i = 0; i < arrays.size(); i++) {
      ArrayFile array = arrays.get(i);
      InputFile file = named.isPresent() ? chosen.get(i) : defaultLabelFile(array.file);
      if (file != null) {
        array.labels = labels(file);
      } else if (options.labelUse() == LabelUse.REQUIRED) {
        List<Path> usual = defaultLabelPaths(array.file);
        throw UserException.of(
            "%s holds no labels%s. Name an IDX or npy file of labels with --set input.labels=FILE.",
            array.name,
            usual.isEmpty() ? "" : ", and there is no " + usual.get(0).getName() + " beside it");
      }
    }
  }

  private ArrayFile labels(InputFile file) throws IOException {
    ArrayFile labels = new ArrayFile(file, tasks.configuration, ReadOptions.defaults());
    if (labels.header.width() != 1) {
      throw UserException.of(
          "%s has %d values a row, but a label file has one. Save the class of each row rather"
              + " than a one-hot vector.",
          file.name, labels.header.width());
    }
    return labels;
  }

  private @Nullable InputFile defaultLabelFile(InputFile images) throws IOException {
    FileSystem storage = images.path().getFileSystem(tasks.configuration);
    for (Path path : defaultLabelPaths(images)) {
      if (storage.exists(path)) {
        return new InputFile(storage.getFileStatus(path), tasks.configuration, null);
      }
    }
    return null;
  }

  /** train-images-idx3-ubyte goes with train-labels-idx1-ubyte, whichever of them is compressed. */
  private static List<Path> defaultLabelPaths(InputFile images) {
    String name = images.path().getName();
    if (!name.contains("images")) {
      return List.of();
    }
    String labels =
        name.replace("images", "labels")
            .replaceFirst("idx\\d-\\w+", "idx1-ubyte")
            .replaceFirst(Compression.SUFFIX + "$", "");
    Path folder = images.path().getParent();
    return Stream.of("", ".gz", ".bz2", ".zst")
        .map(suffix -> new Path(folder, labels + suffix))
        .toList();
  }
}
