package org.auxin.cli;

import java.util.List;
import org.auxin.config.Flag;
import org.auxin.hashing.search.RankingFlags;
import org.auxin.hashing.search.SearchPlan;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that say how hash codes are searched. */
final class RankingOptions implements FlagValues.Source {
  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  @Option(names = "--k", paramLabel = "N", description = "Neighbours for each query. Default: 100.")
  int k = 100;

  @Override
  public List<Flag<?>> flags() {
    return RankingFlags.ALL;
  }

  String rank() {
    return FlagValues.value(spec, RankingFlags.RANK);
  }

  int rerank() {
    return FlagValues.value(spec, RankingFlags.RERANK);
  }

  void check() {
    SearchPlan.check(k, rerank());
    SearchPlan.Ranking.named(rank());
  }

  boolean isHamming() {
    return SearchPlan.Ranking.named(rank()) == SearchPlan.Ranking.HAMMING;
  }
}
