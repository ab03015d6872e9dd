package org.auxin.input.delimited;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.error.UserException;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Encoding;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.StatisticsJobs;
import org.auxin.spark.rdd.Blocks;
import org.jspecify.annotations.Nullable;

/**
 * Text files cut into byte ranges. No range knows its line numbers or positions until those before
 * it are counted, so one job surveys all ranges before any row is made.
 *
 * @param <D> what a task must know about a file in order to parse it
 */
final class TextParts<D> {
  /** A range of one file. */
  static final class Part<D> implements Serializable {

    final InputFile file;
    final D dialect;
    final long start;
    private final long end;
    private final Encoding encoding;
    long linesBefore;
    long firstPosition;

    private Part(InputFile file, Encoding encoding, D dialect, long start, long end) {
      this.file = file;
      this.encoding = encoding;
      this.dialect = dialect;
      this.start = start;
      this.end = end;
    }

    /** The range's rows, each made into something with its position in the whole input. */
    <S, R> Cursor<R> numbered(Cursor<S> rows, BiFunction<Long, S, R> make) {
      long[] position = {firstPosition};
      return Cursor.map(rows, row -> make.apply(position[0]++, row));
    }

    private Lines lines(Configuration configuration) throws IOException {
      return new Lines(file.source(configuration), encoding, start, end, linesBefore);
    }
  }

  /** Reads the lines of a range, in a task. */
  interface Reader<D, R> extends Serializable {
    R read(Part<D> part, Lines lines) throws IOException;
  }

  /** Takes the survey of each range in order, and returns the number of rows in that range. */
  interface Merger<S> {
    long merge(S survey, long linesBefore);
  }

  /** The result of a range's survey. */
  private static final class Scan<S> implements Serializable {

    @Nullable S survey;
    @Nullable String mistake;
    long lines;
    boolean overran;
  }

  private final FileTasks tasks;
  private final List<List<Part<D>>> files = new ArrayList<>();

  TextParts(FileTasks tasks) {
    this.tasks = tasks;
  }

  /** Files that have no header, and share one dialect. */
  static <D> TextParts<D> of(
      FileTasks tasks, List<InputFile> files, List<Encoding> encodings, D dialect) {
    TextParts<D> parts = new TextParts<>(tasks);
    for (int i = 0; i < files.size(); i++) {
      parts.add(files.get(i), encodings.get(i), dialect, 0);
    }
    return parts;
  }

  /** Adds a file. Its first range reaches at least to {@code dataOffset}, past any header. */
  void add(InputFile file, Encoding encoding, D dialect, long dataOffset) {
    List<Part<D>> parts = new ArrayList<>();
    long start = 0;
    if (!file.compressed && encoding.isSplittable()) {
      for (long end = dataOffset + tasks.partBytes;
          end < file.storedBytes;
          end += tasks.partBytes) {
        parts.add(new Part<>(file, encoding, dialect, start, end));
        start = end;
      }
    }
    parts.add(new Part<>(file, encoding, dialect, start, Long.MAX_VALUE));
    files.add(parts);
  }

  /** StatisticsJobs every range, numbers the ranges, and returns the number of rows. */
  <S> long survey(Reader<D, S> surveyor, Merger<S> merger) {
    return survey(surveyor, (from, to) -> {}, merger);
  }

  /** The same for surveys that are large, whose bulk is pooled on the executors. */
  <S> long survey(Reader<D, S> surveyor, StatisticsJobs.Pool<S> pool, Merger<S> merger) {
    List<Scan<S>> all = scan(parts(), surveyor, pool);
    if (joinSplitRecords(all)) {
      all = scan(parts(), surveyor, pool);
    }
    long position = 0;
    int next = 0;
    for (List<Part<D>> parts : files) {
      List<Scan<S>> scans = all.subList(next, next + parts.size());
      next += parts.size();
      long lines = 0;
      for (int i = 0; i < parts.size(); i++) {
        Part<D> part = parts.get(i);
        part.linesBefore = lines;
        part.firstPosition = position;
        S survey = scans.get(i).survey;
        if (survey == null) {
          // Now that the range knows where it starts, its message has the file's line number.
          Scan<S> failed = lines == 0 ? scans.get(i) : scan(List.of(part), surveyor, pool).get(0);
          throw new UserException(
              failed.mistake != null
                  ? failed.mistake
                  : part.file.name + " changed while it was read. Run the command again.");
        }
        position += merger.merge(survey, lines);
        lines += scans.get(i).lines;
      }
    }
    return position;
  }

  /** The items of all ranges, after {@link #survey}. */
  <R> JavaRDD<R> read(Reader<D, Cursor<R>> reader) {
    return tasks.read(
        parts(), (part, configuration) -> reader.read(part, part.lines(configuration)));
  }

  private List<Part<D>> parts() {
    return files.stream().flatMap(List::stream).toList();
  }

  /** Makes one range of each file whose ranges split a record, and says whether any did. */
  private <S> boolean joinSplitRecords(List<Scan<S>> scans) {
    boolean any = false;
    int next = 0;
    for (List<Part<D>> parts : files) {
      next += parts.size();
      if (splitsARecord(scans.subList(next - parts.size(), next))) {
        Part<D> first = parts.get(0);
        parts.clear();
        parts.add(new Part<>(first.file, first.encoding, first.dialect, 0, Long.MAX_VALUE));
        any = true;
      }
    }
    return any;
  }

  /** A quoted line break at the edge of a range makes nonsense of the ranges after it. */
  private static <S> boolean splitsARecord(List<Scan<S>> scans) {
    for (Scan<S> scan : scans) {
      if (scan.overran || scan.mistake != null) {
        return scan.mistake == null;
      }
    }
    return false;
  }

  private <S> List<Scan<S>> scan(
      List<Part<D>> parts, Reader<D, S> surveyor, StatisticsJobs.Pool<S> pool) {

    Blocks<Scan<S>> scans =
        tasks.map(
            parts,
            (part, configuration) -> {
              Scan<S> scan = new Scan<>();

              try (Lines lines = part.lines(configuration)) {
                scan.survey = surveyor.read(part, lines);
                scan.lines = lines.number() - part.linesBefore;
                scan.overran = lines.overran();
              } catch (UserException mistake) {
                scan.mistake = mistake.getMessage();
              }
              return scan;
            });
    StatisticsJobs.Pool<Scan<S>> ofScans =
        (from, to) -> {
          if (from.survey != null && to.survey != null) {
            pool.move(from.survey, to.survey);
          }
        };
    return StatisticsJobs.pooled(scans, ofScans);
  }
}
