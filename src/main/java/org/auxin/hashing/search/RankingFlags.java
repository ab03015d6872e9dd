package org.auxin.hashing.search;

import java.util.List;
import org.auxin.config.Flag;
import org.auxin.config.Option;

/** The flags and params that say how hash codes are searched. */
public final class RankingFlags {
  public static final Flag<String> RANK =
      Flag.of(
              Option.word(
                  "rank",
                  List.of("asymmetric", "hamming"),
                  "order codes by the distance from the query to each decoded code, or by the bits in which they differ"))
          .withLabel("BY");
  public static final Flag<Integer> RERANK =
      Flag.of(
          Option.integer(
              "rerank",
              0,
              0,
              Integer.MAX_VALUE,
              "order this many nearest codes again by their vectors' exact distances"));

  public static final List<Flag<?>> ALL = List.of(RANK, RERANK);

  private RankingFlags() {}
}
