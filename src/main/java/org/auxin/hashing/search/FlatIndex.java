package org.auxin.hashing.search;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.math.IntList;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.rounds.RowBlock;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;
import org.auxin.search.flat.Scan;
import org.auxin.search.flat.TopK;
import org.auxin.search.flat.VectorScan;
import org.auxin.search.join.NeighbourTable;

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

  /**
   * The shortlist in this index of each of at most {@link VectorBatch#ROWS} queries. If the plan
   * reranks, the tags are the bits of the true distances. Those are in double precision and the
   * user's own units, so that equal distances come out equal.
   */
  public NeighbourTable search(RowBlock queries) {
    long[][] entries =
        scan.nearest(batch.read(queries.rows(), 0), Math.min(plan.shortlist(), stored.count()));
    int size = Arrays.stream(entries).mapToInt(list -> list.length).sum();
    NeighbourTable found =
        new NeighbourTable(
            queries.ids(),
            new int[entries.length + 1],
            new long[size],
            new double[size],
            new long[plan.needsVectors() ? size : 0]);
    VectorScaling scaling = plan.model().scaling();
    float[] asked = new float[queries.rows().width()];
    float[] vector = new float[asked.length];
    int at = 0;
    for (int query = 0; query < entries.length; query++) {
      queries.rows().copyRow(query, asked, 0);
      double offset = scaling.offset(asked);
      for (long entry : entries[query]) {
        found.ids()[at] = stored.ids()[TopK.rowOf(entry)];
        found.distances()[at] = offset + scan.reported(TopK.distanceOf(entry));
        if (plan.needsVectors()) {
          stored.rows().copyRow(TopK.rowOf(entry), vector, 0);
          found.tags()[at] = Double.doubleToRawLongBits(scaling.distance(asked, vector));
        }
        at++;
      }
      found.starts()[query + 1] = at;
    }
    return found;
  }

  /** The k nearest of each merged shortlist, by the true distances in its tags. */
  public static NeighbourTable reranked(NeighbourTable found, int k) {
    double[] exact = Arrays.stream(found.tags()).mapToDouble(Double::longBitsToDouble).toArray();
    Comparator<Integer> order =
        Comparator.<Integer>comparingDouble(at -> exact[at])
            .thenComparingLong(at -> found.ids()[at]);
    int[] starts = new int[found.starts().length];
    IntList kept = new IntList();
    for (int query = 0; query < found.queries().length; query++) {
      IntStream.range(found.starts()[query], found.starts()[query + 1])
          .boxed()
          .sorted(order)
          .limit(k)
          .forEachOrdered(kept::add);
      starts[query + 1] = kept.size();
    }
    int[] places = kept.toArray();
    return new NeighbourTable(
        found.queries(),
        starts,
        Arrays.stream(places).mapToLong(at -> found.ids()[at]).toArray(),
        Arrays.stream(places).mapToDouble(at -> exact[at]).toArray(),
        new long[0]);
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
