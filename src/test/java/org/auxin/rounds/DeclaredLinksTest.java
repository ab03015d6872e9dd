package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.auxin.network.ReopeningRunner;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Peers carry a message only if its program said beforehand that it might be sent. */
class DeclaredLinksTest {
  @ParameterizedTest
  @ValueSource(ints = {2, 9, 70})
  void collectivesAndRingsSendOnlyWhereTheySaid(int partitions) {
    Runner<Gossip.Seed> runner = new ReopeningRunner<>(Gossip.seeds(partitions));
    Bundle sum = Collectives.sum(runner, (place, data, state) -> new Bundle().putCount("n", 1));
    assertThat(sum.count("n")).isEqualTo(partitions);
    List<Bundle> groups =
        new SubmodelRing(1, 2, 4)
            .travel(
                runner,
                3,
                (visit, carried, data, state) ->
                    Collectives.add(carried, new Bundle().putCount("n", 1)),
                Collectives::add);
    assertThat(groups).allMatch(group -> group.count("n") == 2L * partitions);
  }
}
