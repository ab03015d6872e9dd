package org.auxin.input.delimited;

import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Encoding;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InParallel;
import org.auxin.input.files.InputFile;
import org.auxin.input.files.Notes;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.ReadOptions.LabelUse;
import org.auxin.input.source.TableRows;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Cells;

/** Reads LIBSVM text into sparse vectors. */
public final class LibsvmInput implements Input {
  /** The labels of some rows and the range of their indices, with the lines that set it. */
  private static final class LineStatistics implements Serializable {

    final TableStatistics labels;
    String fileOfZero = "";
    long lineOfZero;
    int largest = -1;
    String fileOfLargest = "";
    long lineOfLargest;

    /** The width of the model, and how many values have that index or a higher one. */
    private final int modelWidth;

    long atWidth;
    long aboveWidth;

    LineStatistics(TableStatistics labels, int modelWidth) {
      this.labels = labels;
      this.modelWidth = modelWidth;
    }

    void add(int[] indices, Lines lines) {
      for (int i = indices.length - 1; i >= 0 && indices[i] >= modelWidth; i--) {
        atWidth += indices[i] == modelWidth ? 1 : 0;
        aboveWidth += indices[i] > modelWidth ? 1 : 0;
      }
      if (indices.length > 0) {
        noteZero(indices[0] == 0 ? lines.number() : 0, lines.name());
        noteLargest(indices[indices.length - 1], lines.name(), lines.number());
      }
    }

    long merge(LineStatistics later, long shift) {
      labels.merge(later.labels, shift);
      atWidth += later.atWidth;
      aboveWidth += later.aboveWidth;
      noteZero(later.lineOfZero == 0 ? 0 : later.lineOfZero + shift, later.fileOfZero);
      noteLargest(later.largest, later.fileOfLargest, later.lineOfLargest + shift);
      return later.labels.rows();
    }

    private void noteZero(long lineWithZero, String file) {
      if (lineOfZero == 0) {
        lineOfZero = lineWithZero;
        fileOfZero = file;
      }
    }

    private void noteLargest(int index, String file, long line) {
      if (index > largest) {
        largest = index;
        fileOfLargest = file;
        lineOfLargest = line;
      }
    }
  }

  private final FileTasks tasks;
  private final List<InputFile> files;
  private final ReadOptions options;

  public LibsvmInput(FileTasks tasks, List<InputFile> files, ReadOptions options) {
    this.tasks = tasks;
    this.files = files;
    this.options = options;
  }

  @Override
  public Dataset<Row> rows() throws IOException {
    String name = files.get(0).name;
    options.requireNoIdColumn(name);

    boolean wantsLabels = options.labelUse() != LabelUse.NONE;
    List<Encoding> encodings =
        InParallel.map(files, file -> options.encoding(file.source(tasks.configuration)));
    // The files share one dialect: a task need only know whether to look at the labels.
    TextParts<Boolean> parts = TextParts.of(tasks, files, encodings, wantsLabels);
    ColumnChoice choice = ColumnChoice.besideVectors(options.tableRequest());
    TableStatistics.Form form = new TableStatistics.Form(choice);
    int modelWidth = options.spec().isEmpty() ? Integer.MAX_VALUE : options.spec().width();
    LineStatistics whole = new LineStatistics(form.blank(), modelWidth);
    long rows =
        parts.survey(
            (part, lines) ->
                survey(lines, new LineStatistics(form.blank(), modelWidth), part.dialect),
            whole::merge);
    if (rows == 0) {
      throw FileListing.noRows(name);
    }
    int base = base(whole);
    int width = width(whole, base);
    JavaRDD<TableRows.Entry> entries =
        parts.read(
            (part, lines) ->
                part.numbered(
                    Libsvm.entries(lines),
                    (position, entry) ->
                        new TableRows.Entry(
                            position,
                            label(entry, lines, part.dialect),
                            vector(entry, base, width))));
    return new TableRows(tasks.spark, name, choice, whole.labels, options)
        .ofVectors(
            entries,
            Columns.FEATURES,
            SQLDataTypes.VectorType(),
            new InputSpec(width).withIndexBase(base),
            whole.labels.sawLabels());
  }

  @Override
  public Dataset<Row> neighbours() {
    throw UserException.of(
        "%s is a LIBSVM file. Give the true neighbours as ivecs, npy, CSV or Parquet.",
        files.get(0).name);
  }

  private static LineStatistics survey(Lines lines, LineStatistics survey, boolean wantsLabels)
      throws IOException {
    Cursor<Libsvm.Entry> entries = Libsvm.entries(lines);
    for (Libsvm.Entry entry = entries.next(); entry != null; entry = entries.next()) {
      if (wantsLabels && entry.label().contains(",")) {
        throw lines.refuse(
            "'%.40s' is a list of labels. Give each row one label, with a point for decimals.",
            entry.label());
      }
      survey.labels.add(label(entry, lines, wantsLabels));
      survey.add(entry.indices(), lines);
    }
    return survey;
  }

  private static Cells label(Libsvm.Entry entry, Lines lines, boolean wanted) {
    return Cells.ofLabel(lines.name(), lines.number(), wanted ? entry.label() : "");
  }

  private static Vector vector(Libsvm.Entry entry, int base, int width) {
    int[] indices = entry.indices();
    int known = 0;
    while (known < indices.length && indices[known] - base < width) {
      indices[known++] -= base;
    }
    return known == indices.length
        ? Vectors.sparse(width, indices, entry.values())
        : Vectors.sparse(
            width, Arrays.copyOf(indices, known), Arrays.copyOf(entry.values(), known));
  }

  /**
   * A file that happens not to use feature 0 looks one-based, so the model's base outranks its
   * looks.
   */
  private int base(LineStatistics whole) {
    boolean hasZero = whole.lineOfZero > 0;
    InputSpec spec = options.spec();
    Optional<Integer> chosen = options.get(InputOption.BASE).map(Integer::valueOf);
    int base = chosen.or(spec::indexBase).orElse(hasZero ? 0 : 1);
    if (base == 1 && hasZero) {
      throw UserException.of(
          "%s, line %d: there is an index 0, but %s counts features from 1. If this file counts"
              + " them from 0, use --set input.base=0.",
          whole.fileOfZero, whole.lineOfZero, chosen.isPresent() ? "input.base" : "the model");
    }
    return base;
  }

  private int width(LineStatistics whole, int base) {
    int used = whole.largest + 1 - base;
    boolean free =
        options.spec().isEmpty()
            || (options.tableRequest().grows() && options.spec().indexBase().isPresent());
    int width = free ? Math.max(used, options.spec().width()) : options.spec().width();
    if (used > width && options.isForModel()) {
      Notes.say(
          String.format(
              Locale.ROOT,
              "Warning: Ignoring the values whose indices are beyond the model's %2$d features: %1$,d in all. The largest index is %3$d, in %4$s, line %5$d.",
              whole.aboveWidth + (base == 0 ? whole.atWidth : 0),
              width,
              whole.largest,
              whole.fileOfLargest,
              whole.lineOfLargest));
    } else if (used > width) {
      throw UserException.of(
          "%s, line %d: index %d is beyond the model's %d features, counted from %d. Remove the"
              + " features that training did not have, or set the first index with --set"
              + " input.base=0 or 1.",
          whole.fileOfLargest, whole.lineOfLargest, whole.largest, width, base);
    }
    if (width < 1) {
      throw UserException.of(
          "%s has no features. Write each line as: label index:value index:value ...",
          files.get(0).name);
    }
    return width;
  }
}
