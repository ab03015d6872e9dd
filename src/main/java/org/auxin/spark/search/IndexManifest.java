package org.auxin.spark.search;

import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.model.format.FormatVersion;
import org.auxin.rounds.Bundle;
import org.auxin.search.Metric;
import org.auxin.search.ivf.CellFormat;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.Centroids;
import org.auxin.spark.storage.BundleFile;
import org.auxin.spark.storage.Storage;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * The description of a stored index. A change writes its cells and then a manifest of the next
 * number, and alters no file that exists, so the newest manifest always describes a whole index.
 *
 * @param origin names the build that it stems from
 * @param number counts the manifests of its folder, from 1
 * @param codeRecalls for k from 1, the share of the k nearest rows that the codes find
 * @param vectorSegments the vectors that are kept beside codes, segment for segment; or else none
 * @param tuning an {@link Evidence}, the rows that the index had then, and those that have come or
 *     gone since; or else empty
 * @param input how the rows were read and named, in terms that belong to the caller
 */
public record IndexManifest(
    String origin,
    int number,
    Metric metric,
    Centroids centroids,
    CellStatistics statistics,
    @Nullable AdditiveQuantizer quantizer,
    double[] codeRecalls,
    List<Segment> segments,
    List<Segment> vectorSegments,
    Bundle tuning,
    Bundle input)
    implements Serializable {

  /** The key in {@code input} of the folders that hold the rows' ids, one to a line. */
  public static final String ID_TABLES = "tables";

  static final BundleFile FILE = new BundleFile("AUXINIDX", new FormatVersion("index", 1, 3));

  private static final String SEGMENT = "segment";
  private static final String VECTOR_SEGMENT = "vectors";
  private static final String TUNED_ROWS = "rows";

  private static final String CHANGED_ROWS = "changed";

  /** An index forgets its tuning once more than this share of its rows have come or gone. */
  private static final double MAX_CHANGE = 0.25;

  private static final String PREFIX = "manifest-";

  public static boolean isIndex(Storage storage, String folder) throws IOException {
    return newest(storage, storage.resolve(folder)).isPresent();
  }

  public static IndexManifest read(Storage storage, String folder) throws IOException {
    Path file =
        newest(storage, storage.resolve(folder))
            .orElseThrow(
                () ->
                    UserException.of(
                        "%s is not an index. Check the path. If it holds rows, read them into a DataFrame or build an index of them.",
                        folder));
    Bundle bundle = FILE.read(storage, file).orElse(null);
    if (bundle == null) {
      // A compaction may have taken the file away since it was listed.
      if (newest(storage, storage.resolve(folder)).filter(now -> !now.equals(file)).isPresent()) {
        return read(storage, folder);
      }
      throw damaged(folder, file.getName());
    }
    // Version 1 has no vectors beside codes and no tuning. Up to version 2, each manifest adds a
    // segment.
    List<Segment> segments = segments(bundle, SEGMENT);
    return new IndexManifest(
        bundle.has("origin") ? bundle.text("origin") : segments.get(0).files().get(0),
        bundle.has("number") ? bundle.integer("number") : segments.size(),
        Metric.of(bundle.text("metric")),
        Centroids.of(bundle),
        CellStatistics.of(bundle.part("statistics")),
        bundle.part("quantizer").isEmpty() ? null : AdditiveQuantizer.of(bundle.part("quantizer")),
        bundle.doubles("codeRecalls"),
        segments,
        segments(bundle, VECTOR_SEGMENT),
        bundle.part("tuning"),
        bundle.part("input"));
  }

  private static List<Segment> segments(Bundle bundle, String name) {
    return IntStream.range(0, bundle.has(name + 0) ? bundle.integer("segments") : 0)
        .mapToObj(i -> Segment.of(bundle.part(name + i)))
        .toList();
  }

  /**
   * The same index with a further segment of each kind that it has.
   *
   * @param growth the change in each cell, which may be negative
   * @param changed the rows that came, went or were replaced
   */
  IndexManifest plus(CellStatistics growth, long changed, List<Segment> written, Bundle names) {
    CellStatistics all = statistics.plus(growth);
    long since =
        tuning.isEmpty()
            ? 0
            : changed
                + (tuning.has(CHANGED_ROWS)
                    ? tuning.count(CHANGED_ROWS)
                    : statistics.totalRows() - tuning.count(TUNED_ROWS));
    boolean stale =
        tuning.isEmpty() || (double) since > MAX_CHANGE * (double) tuning.count(TUNED_ROWS);
    return new IndexManifest(
        origin,
        number + 1,
        metric,
        centroids,
        all,
        quantizer,
        codeRecalls,
        Stream.concat(segments.stream(), written.stream().limit(1)).toList(),
        Stream.concat(vectorSegments.stream(), written.stream().skip(1)).toList(),
        stale ? new Bundle() : tuning.copy().putCount(CHANGED_ROWS, since),
        names);
  }

  /** The same index, with what searches of its own rows have shown. */
  IndexManifest measured(double[] recalls, Bundle evidence) {
    return new IndexManifest(
        origin,
        number,
        metric,
        centroids,
        statistics,
        quantizer,
        recalls,
        segments,
        vectorSegments,
        evidence.isEmpty() ? evidence : evidence.putCount(TUNED_ROWS, statistics.totalRows()),
        input);
  }

  /** Whether vectors are kept beside codes. */
  public boolean reranks() {
    return !vectorSegments.isEmpty();
  }

  private static UserException damaged(String folder, String file) {
    return UserException.of(
        "The index in %s is damaged: %s is missing or fails its checksum. Restore it, or build the index again.",
        folder, file);
  }

  /**
   * The error for a file of this index that is missing or changed. A rebuild or a compaction is no
   * damage.
   */
  public UserException unreadable(Storage storage, String folder, String file) throws IOException {
    IndexManifest now = isIndex(storage, folder) ? read(storage, folder) : this;
    return now.isSameIndex(this) && !now.isCompactedFrom(this)
        ? damaged(folder, file)
        : UserException.of(
            "The index in %s was %s after it was opened. Load it again.",
            folder, now.isSameIndex(this) ? "compacted" : "replaced");
  }

  /** Whether both come from one build. */
  boolean isSameIndex(IndexManifest other) {
    return origin.equals(other.origin);
  }

  /** Whether both describe one index at one time. */
  public boolean isSameState(IndexManifest other) {
    return isSameIndex(other) && number == other.number;
  }

  /** Whether a compaction has replaced the files of an earlier state of this index. */
  public boolean isCompactedFrom(IndexManifest earlier) {
    return isSameIndex(earlier) && !segments.get(0).files().equals(earlier.segments.get(0).files());
  }

  static boolean isManifest(String name) {
    return name.matches(PREFIX + "\\d{6,}");
  }

  /** The entries of the folder that hold this index's rows. */
  Set<String> entries() {
    return Stream.concat(
            Stream.concat(segments.stream(), vectorSegments.stream())
                .flatMap(segment -> segment.files().stream()),
            input.text(ID_TABLES).lines())
        .collect(Collectors.toSet());
  }

  /** The spec of the first input file, which is empty if the rows came from no file. */
  public InputSpec spec() {
    return InputSpec.fromJson(input.text("layout"));
  }

  public int width() {
    return centroids.cells.columns;
  }

  /** The length of a code, or 0 if the index holds vectors. */
  public int codeBytes() {
    return quantizer == null ? 0 : quantizer.bytes();
  }

  /** The form of the cells in {@link #segments}, or of the vectors beside them. */
  CellFormat format(boolean beside) {
    return new CellFormat(metric, centroids.cells, beside ? null : quantizer);
  }

  /** The name of this manifest's file. */
  String fileName() {
    return String.format(Locale.ROOT, "%s%06d", PREFIX, number);
  }

  /**
   * Writes this manifest of a new index after any that the folder has, and returns the entries that
   * the index needs.
   */
  public Set<String> commitAsNewest(Storage storage, Path folder) throws IOException {
    int next =
        1
            + newest(storage, folder)
                .map(file -> Integer.parseInt(file.getName().substring(PREFIX.length())))
                .orElse(0);
    IndexManifest numbered =
        new IndexManifest(
            origin,
            next,
            metric,
            centroids,
            statistics,
            quantizer,
            codeRecalls,
            segments,
            vectorSegments,
            tuning,
            input);
    numbered.write(storage, new Path(folder, numbered.fileName()));
    return Stream.concat(entries().stream(), Stream.of(numbered.fileName()))
        .collect(Collectors.toSet());
  }

  void write(Storage storage, Path file) throws IOException {

    Bundle bundle =
        centroids
            .toBundle()
            .putText("origin", origin)
            .putCount("number", number)
            .putText("metric", metric.toString())
            .put("tuning", tuning)
            .put("statistics", statistics.toBundle())
            .put("quantizer", quantizer == null ? new Bundle() : quantizer.toBundle())
            .put("codeRecalls", codeRecalls)
            .putCount("segments", segments.size())
            .put("input", input);
    for (int i = 0; i < segments.size(); i++) {
      bundle.put(SEGMENT + i, segments.get(i).toBundle());
      if (reranks()) {
        bundle.put(VECTOR_SEGMENT + i, vectorSegments.get(i).toBundle());
      }
    }
    // Where the store can refuse to replace an object, only one of two writers gets this name.
    try (OutputStream out = storage.of(file).create(file, false)) {
      out.write(FILE.encode(bundle));
    }
  }

  private static Optional<Path> newest(Storage storage, Path folder) throws IOException {
    if (!storage.exists(folder) || !storage.of(folder).getFileStatus(folder).isDirectory()) {
      return Optional.empty();
    }
    return Arrays.stream(storage.of(folder).listStatus(folder))
        .map(FileStatus::getPath)
        .filter(file -> isManifest(file.getName()))
        .max(
            Comparator.comparingLong(
                file -> Long.parseLong(file.getName().substring(PREFIX.length()))));
  }
}
