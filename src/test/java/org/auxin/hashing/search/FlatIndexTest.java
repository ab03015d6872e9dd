package org.auxin.hashing.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.Vectors;
import org.auxin.rounds.RowBlock;
import org.auxin.search.VectorBatch;
import org.auxin.search.join.NeighbourTable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each scan against a sort of plain distances. Few bits make many ties. */
class FlatIndexTest {
  private static final int K = 23;
  private static final Vectors BASE = Vectors.generated(0, 4999, 13);
  private static final Vectors QUERIES = Vectors.generated(5000, 35, 13);

  @ParameterizedTest
  @ValueSource(ints = {8, 61, 64, 131, 256})
  void scansMatchSorting(int bits) {
    BinaryAutoencoder model =
        BASE.train(Vectors.plan(bits, "hashed", "linear", "random", 0), 1).model();
    Encoder encoder = new Encoder(model, VectorBatch.ROWS);
    Codes codes = encoder.encode(BASE.stored());
    Codes asked = encoder.encode(QUERIES.stored());
    float[][] decoded =
        IntStream.range(0, codes.count())
            .mapToObj(row -> model.decode(codes.toBytes(row)))
            .toArray(float[][]::new);
    RowBlock stored = FlatIndex.encode(encoder, block(BASE));
    NeighbourTable hamming =
        new FlatIndex(new SearchPlan(model, SearchPlan.Ranking.HAMMING, K, 0), stored)
            .search(block(QUERIES));
    FlatIndex index =
        new FlatIndex(new SearchPlan(model, SearchPlan.Ranking.ASYMMETRIC, K, 0), stored);
    NeighbourTable asymmetric = index.search(block(QUERIES));
    NeighbourTable exact =
        new FlatIndex(SearchPlan.exact(model, K), block(BASE)).search(block(QUERIES));
    for (int i = 0; i < QUERIES.rows().length; i++) {
      int query = i;
      float[] vector = QUERIES.rows()[query];
      assertNearest(hamming, query, row -> codes.distance(row, asked, query));
      assertNearest(asymmetric, query, row -> Vectors.squaredDistance(vector, decoded[row]));
      // A lone query skips the product that rules out far rows, and must find the same.
      NeighbourTable alone = index.search(block(Vectors.generated(5000 + query, 1, 13)));
      assertThat(alone.ids())
          .isEqualTo(Arrays.copyOfRange(asymmetric.ids(), query * K, query * K + K));
      assertNearest(
          FlatIndex.reranked(exact, K),
          query,
          row -> Vectors.squaredDistance(vector, BASE.rows()[row]));
    }
  }

  private static void assertNearest(NeighbourTable found, int query, IntToDoubleFunction distance) {
    int from = found.starts()[query];
    int to = found.starts()[query + 1];
    double[] all = IntStream.range(0, BASE.rows().length).mapToDouble(distance).toArray();
    long[] expected =
        IntStream.range(0, all.length)
            .boxed()
            .sorted(Comparator.comparingDouble(row -> all[row]))
            .limit(K)
            .mapToLong(row -> row)
            .toArray();
    assertThat(Arrays.copyOfRange(found.ids(), from, to)).isEqualTo(expected);
    for (int i = 0; i < K; i++) {
      assertThat(found.distances()[from + i])
          .isCloseTo(all[(int) expected[i]], withinPercentage(0.1));
    }
    assertThat(Arrays.copyOfRange(found.distances(), from, to)).isSorted();
  }

  private static RowBlock block(Vectors vectors) {
    int count = vectors.rows().length;
    return new RowBlock(LongStream.range(0, count).toArray(), vectors.stored(), new double[count]);
  }
}
