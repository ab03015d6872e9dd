package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class VertexCoverTest {
  /** On a forest the rule for leaves alone gives a least cover. */
  @Property(tries = 200, seed = "1")
  void everyEdgeIsCoveredAndAForestByTheFewest(@ForAll long seed, @ForAll boolean forest) {
    SplittableRandom random = new SplittableRandom(seed);
    int vertices = 2 + random.nextInt(10);
    int[] ends =
        IntStream.range(1, vertices)
            .flatMap(
                vertex ->
                    random
                        .ints(forest ? random.nextInt(2) : 3, 0, vertex)
                        .distinct()
                        .flatMap(other -> IntStream.of(vertex, other)))
            .toArray();
    IntPredicate covers =
        set ->
            IntStream.range(0, ends.length / 2)
                .allMatch(edge -> (set & (1 << ends[2 * edge] | 1 << ends[2 * edge + 1])) != 0);
    boolean[] taken = VertexCover.of(vertices, ends);
    int found = IntStream.range(0, vertices).map(vertex -> taken[vertex] ? 1 << vertex : 0).sum();
    int fewest =
        IntStream.range(0, 1 << vertices).filter(covers).map(Integer::bitCount).min().orElseThrow();
    assertThat(covers.test(found)).isTrue();
    assertThat(Integer.bitCount(found)).isBetween(fewest, fewest + (forest ? 0 : 2));
  }
}
