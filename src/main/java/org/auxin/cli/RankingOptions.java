package org.auxin.cli;

import org.auxin.hashing.search.SearchPlan;
import org.auxin.ml.HashModel;
import picocli.CommandLine.Option;

/** The flags that say how hash codes are searched. */
final class RankingOptions {
  @Option(names = "--k", paramLabel = "N", description = "Neighbours for each query. Default: 100.")
  int k = 100;

  @Option(
      names = "--rank",
      paramLabel = "BY",
      description =
          "asymmetric (default): the distance from the query to each decoded code. hamming: the bits in which codes differ.")
  String rank = "asymmetric";

  @Option(
      names = "--rerank",
      paramLabel = "N",
      description = "Order the N nearest codes again by their vectors' exact distances.")
  int rerank;

  void check() {
    SearchPlan.check(k, rerank);
    SearchPlan.Ranking.named(rank);
  }

  boolean isHamming() {
    return SearchPlan.Ranking.named(rank) == SearchPlan.Ranking.HAMMING;
  }

  HashModel applyTo(HashModel model) {
    return model.setRank(rank).setRerank(rerank);
  }
}
