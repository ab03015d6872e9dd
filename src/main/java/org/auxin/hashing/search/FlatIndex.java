package org.auxin.hashing.search;

import java.util.stream.IntStream;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.rounds.RowBlock;
import org.auxin.search.VectorBatch;
import org.auxin.search.flat.Neighbours;
import org.auxin.search.flat.Scan;
import org.auxin.search.flat.TopK;
import org.auxin.search.flat.VectorScan;

/** One partition of the base, ready to answer queries. It serves one thread. */
public final class FlatIndex {
  private final SearchPlan plan;
  private final RowBlock stored;
  private final Scan scan;
  private final VectorBatch batch;

  /**
   * Makes an index of rows in order of id, so that the lower row of a tie is the lower id.
   *
   * @param stored vectors if the plan needs them, and otherwise the bytes of codes
   */
  public FlatIndex(SearchPlan plan, RowBlock stored) {
    this.plan = plan;
    this.stored = stored;
    CodeModel model = plan.model();
    batch = new VectorBatch(model.scaling().ofQueries(), VectorBatch.ROWS);
    scan =
        switch (plan.ranking()) {
          case ASYMMETRIC -> CodeScans.asymmetric(model, codes(plan, stored.rows()));
          case HAMMING -> new HammingScan(model, codes(plan, stored.rows()));
          case VECTORS ->
              new VectorScan(
                  model.scaling(), stored.rows(), IntStream.range(0, stored.count()).toArray());
        };
  }

  /** The same rows with each vector replaced by the bytes of its code. */
  public static RowBlock encode(BatchEncoder encoder, RowBlock vectors) {
    Codes codes = encoder.encode(vectors.rows());
    Rows.Builder bytes = new Rows.Builder(Codes.bytesFor(codes.bits));
    for (int row = 0; row < codes.count(); row++) {
      bytes.add(new Row.Bytes(codes.toBytes(row)));
    }
    return new RowBlock(vectors.ids(), bytes.build(), vectors.labels());
  }

  /** The shortlist in this index of each of at most {@link VectorBatch#ROWS} queries. */
  public Neighbours[] search(RowBlock queries) {
    long[][] entries =
        scan.nearest(batch.read(queries.rows(), 0), Math.min(plan.shortlist(), stored.count()));
    Neighbours[] found = new Neighbours[queries.count()];
    float[] asked = new float[queries.rows().width()];
    for (int query = 0; query < found.length; query++) {
      queries.rows().copyRow(query, asked, 0);
      double offset = plan.model().scaling().offset(asked);
      int size = entries[query].length;
      long[] ids = new long[size];
      double[] distances = new double[size];
      for (int i = 0; i < size; i++) {
        ids[i] = stored.ids()[TopK.rowOf(entries[query][i])];
        distances[i] = offset + scan.reported(TopK.distanceOf(entries[query][i]));
      }
      double[] exact = plan.needsVectors() ? exact(asked, entries[query]) : new double[0];
      found[query] = new Neighbours(queries.ids()[query], ids, distances, exact);
    }
    return found;
  }

  /** In double precision and the user's own units, so that equal distances come out equal. */
  private double[] exact(float[] asked, long[] entries) {
    float[] vector = new float[asked.length];
    double[] distances = new double[entries.length];
    for (int i = 0; i < entries.length; i++) {
      stored.rows().copyRow(TopK.rowOf(entries[i]), vector, 0);
      distances[i] = plan.model().scaling().distance(asked, vector);
    }
    return distances;
  }

  private static Codes codes(SearchPlan plan, Rows rows) {
    if (plan.needsVectors()) {
      return plan.model().encoder(VectorBatch.ROWS).encode(rows);
    }
    Codes codes = new Codes(rows.count(), plan.model().bits());
    for (int row = 0; row < rows.count(); row++) {
      codes.setBytes(row, ((Row.Bytes) rows.row(row)).values());
    }
    return codes;
  }
}
