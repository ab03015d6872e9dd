package org.auxin.job.search;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.apache.hadoop.fs.FSError;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.search.SearchFlags;
import org.auxin.spark.FullDisk;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.search.IndexEditor;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.search.IndexWriter;
import org.auxin.spark.storage.Storage;
import org.auxin.table.parse.Wording;

/**
 * Changes a stored index. Each change is made whole or not at all. All but an append give the same
 * index if they are repeated, and so start again if another writer overtakes them.
 */
public record IndexChangeJob(SearchRequest request) {
  private static final int ATTEMPTS = 20;

  /** One attempt at a change, which returns whether it changed the index. */
  private interface Change {
    boolean apply(OpenIndex old, Storage storage, SearchSession session) throws IOException;
  }

  public void append(Dataset<?> rows, String path) {
    run(
        rows.sparkSession(),
        path,
        1,
        (old, storage, session) -> add(rows, false, old, storage, session));
  }

  /**
   * Adds or replaces rows by their ids, or builds the index if there is none. Returns whether there
   * is one afterwards.
   */
  public boolean upsert(Dataset<?> rows, String path) {
    SparkSession spark = rows.sparkSession();
    boolean exists = Inputs.explaining(path, () -> IndexManifest.isIndex(new Storage(spark), path));
    if (!request.ids().isGiven()
        && SearchColumns.find(rows.schema(), request.ids().name()).isEmpty()
        && !rows.isEmpty()) {
      throw new UserException(
          "--upsert finds rows by their ids, and these have none. Name their column with --id, or add them with --append.");
    }
    if (exists) {
      run(spark, path, ATTEMPTS, (old, storage, session) -> add(rows, true, old, storage, session));
    } else if (rows.isEmpty()) {
      request.progress().warn("There are no rows, so no index is built yet.");
      return false;
    } else {
      request.progress().note("There is no index in " + path + " yet, so these rows make one.");
      try {
        new IndexJob(request).build(rows, path, false);
      } catch (UserException | UncheckedIOException failure) {
        // Another writer may have made the first index meanwhile.
        if (!Inputs.explaining(path, () -> IndexManifest.isIndex(new Storage(spark), path))) {
          throw failure;
        }
        return upsert(rows, path);
      }
    }
    return true;
  }

  /** Removes the rows whose ids a table has. */
  public void delete(Dataset<?> table, String path) {
    String name = request.ids().name();
    StructField field =
        SearchColumns.find(table.schema(), name)
            .or(() -> SearchColumns.find(table.schema(), Columns.ID))
            .orElseThrow(
                () ->
                    UserException.of(
                        "The rows to delete are named in a column %s, but this table has %s. Name the column with --id.",
                        name, String.join(", ", table.columns())));
    Dataset<Row> unwanted = table.select(FeatureColumn.named(field.name()).as(Columns.ID));
    run(
        table.sparkSession(),
        path,
        ATTEMPTS,
        (old, storage, session) -> {
          Blocks<long[]> numbers =
              Blocks.of(
                  RowBlocks.internalRows(
                      old.names().number(unwanted, Columns.ID), List.of(functions.col(Columns.ID))),
                  own ->
                      Iterators.map(
                          Iterators.batches(
                              Iterators.map(own, row -> row.getLong(0)), id -> 1, 1 << 16),
                          ids -> ids.stream().mapToLong(Long::longValue).toArray()));
          long asked = unwanted.distinct().count();
          IdFiles files = new IdFiles(old.spark, storage, old.folder);
          long removed =
              new IndexEditor(storage, old.folder, old.stored, session.job)
                  .remove(
                      numbers,
                      (greatest, ids) -> old.ids.checked(files).toBundle(old.manifest().spec()))
                  .removed();
          session.job.note(
              "Deleted %s.%s",
              Wording.count(removed, "row"),
              removed > 0 ? " The index's files hold deleted rows until --compact." : "");
          if (removed < asked) {
            session.job.warn(
                "The index has no row for %s of the %,d to delete.",
                Wording.count(asked - removed, "id"), asked);
          }
          return removed > 0;
        });
  }

  /** Writes the index anew without the rows that were deleted or replaced. */
  public void compact(SparkSession spark, String path) {
    run(
        spark,
        path,
        ATTEMPTS,
        (old, storage, session) -> {
          IdFiles files = new IdFiles(spark, storage, old.folder);
          IdNames names = old.names();
          boolean changed =
              new IndexWriter(storage, session.job)
                  .compact(
                      old.stored,
                      old.folder,
                      SearchSession.INPUT,
                      (greatest, table) ->
                          old.ids
                              .only(
                                  names,
                                  ResultFrames.numbers(spark, old.stored.ids()),
                                  table,
                                  files)
                              .toBundle(old.manifest().spec()));
          if (!changed) {
            session.job.note("The index is compact already.");
          }
          return changed;
        });
  }

  private boolean add(
      Dataset<?> rows, boolean replaces, OpenIndex old, Storage storage, SearchSession session)
      throws IOException {
    if (rows.isEmpty()) {
      session.job.warn(
          "There are no rows to %s, so the index stays as it is.", replaces ? "upsert" : "append");
      return false;
    }
    session.spec = old.manifest().spec();
    Side input =
        session.read(
            rows,
            SearchSession.INPUT,
            request.metricOf(old),
            old.manifest().width(),
            old.ids,
            old.names());
    IdNames ids = input.names();
    if (old.ids.type() == null && ids.type() != null) {
      session.job.warn(
          "The index names its %,d rows by their positions and the new rows have ids, so results will mix the two. If that is a slip, build it again with --id.",
          old.manifest().statistics().totalRows());
    }
    IdFiles files = new IdFiles(old.spark, storage, old.folder);
    IndexEditor.Counts counts =
        new IndexEditor(storage, old.folder, old.stored, session.job)
            .add(
                input.vectors(),
                replaces
                    ? IndexEditor.Repeats.REPLACED
                    : ids.type() == null ? IndexEditor.Repeats.NONE : IndexEditor.Repeats.REFUSED,
                (greatest, table) ->
                    old.ids.plus(ids, greatest, table, files).toBundle(old.manifest().spec()));
    if (counts.isEmpty()) {
      session.job.note("The index has these very rows already, so it stays as it is.");
    } else if (replaces) {
      session.job.note(
          "Added %s and replaced %,d.",
          Wording.count(counts.written() - counts.removed(), "row"), counts.removed());
    }
    return !counts.isEmpty();
  }

  private void run(SparkSession spark, String path, int attempts, Change change) {
    IndexJob job = new IndexJob(request);
    Storage storage = new Storage(spark);
    for (int attempt = 1; ; attempt++) {
      try (OpenIndex old = OpenIndex.load(spark, path)) {
        requireSameForm(job, old.manifest());
        try {
          job.write(
              spark,
              path,
              session -> FullDisk.guarding(path, () -> apply(change, old, storage, session)));
          return;
        } catch (Exception failure) { // Spark throws its checked exception without declaring it.
          if (attempt == attempts
              || old.current().filter(now -> !now.isSameState(old.manifest())).isEmpty()) {
            throw failure;
          }
          request
              .progress()
              .note("Another job changed the index meanwhile, so this one starts again.");
        }
      }
    }
  }

  private static void apply(Change change, OpenIndex old, Storage storage, SearchSession session)
      throws IOException {
    session.job.metrics().facts.put("metric", old.manifest().metric().toString());
    session.job.metrics().facts.put("bytes", String.valueOf(old.manifest().codeBytes()));
    if (change.apply(old, storage, session)) {
      try {
        IndexJob.writeReport(storage, old.folder, session);
      } catch (IOException | FSError failure) {
        // The change is made, so an error would only make the user repeat it.
        session.job.warn("The index was changed, but the report could not be written: %s", failure);
      }
    }
  }

  private void requireSameForm(IndexJob job, IndexManifest old) {
    if (request.arguments().has(SearchFlags.BYTES) && job.bytes() != old.codeBytes()) {
      throw UserException.of(
          "The index holds %s, which only a build can change. Leave out --bytes, or build it again.",
          old.codeBytes() == 0 ? "whole vectors" : "codes of " + old.codeBytes() + " bytes");
    }
    if (job.reranks() && !old.reranks()) {
      throw new UserException(
          "The index has no vectors beside codes, which only a build can change. Leave out --rerank, or build it again.");
    }
  }
}
