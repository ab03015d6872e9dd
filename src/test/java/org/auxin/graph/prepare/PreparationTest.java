package org.auxin.graph.prepare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PreparationTest {
  private static NodeRows nodes(long key, String... ids) {
    NodeRows.Builder rows = new NodeRows.Builder();
    Arrays.stream(ids).forEach(id -> rows.add(key, id, null, false, 0).endRow());
    return rows.build();
  }

  private static Matrix encoded(SparseMatrix rows, int width, long labels) {
    NodeEncoding encoding = EncodingChoice.of(rows, width, labels);
    Matrix out = new Matrix(rows.rows(), encoding.inputs());
    encoding.apply(rows).copyTo(out);
    return out;
  }

  @Test
  void idsThatShareAKeyAreDifferentNodes() {
    LinkedGraph graph =
        LinkedGraph.inMemory(
            nodes(7, "ann", "bo", "cy"), new int[] {0, 1}, new int[] {1, 2}, null, 2, 9);
    assertThat(graph.edges()).isEqualTo(2);
    assertThat(graph.strays()).isZero();
    assertThatThrownBy(() -> NodeRows.sorted(List.of(nodes(7, "ann", "bo"), nodes(7, "ann"))))
        .hasMessageContaining("the id ann");
  }

  @Test
  void theHoldOutTakesItsShareOfEachClassWhateverTheShards() {
    SmallGraph graph = SmallGraph.planted(900, 3, 3, 2, 1);
    Arrays.fill(graph.splits(), "train");
    List<int[]> found = new ArrayList<>();
    for (int shards : new int[] {1, 7}) {
      NodeTargets.Task task = graph.task();
      NodeShards nodes = graph.linked(shards, LinkedGraph.NO_HUBS).nodes();
      found.add(
          IntList.joined(
              NodeTargets.holdOut(
                      nodes.rows().map((i, own) -> NodeTargets.of(own, task)), task, 0.1, 1)
                  .collect(
                      (i, own) ->
                          own.trains().stream()
                              .map(row -> nodes.ranges().first(i) + row)
                              .toArray())));
    }
    assertThat(found.get(1)).isEqualTo(found.get(0)).hasSize(810);
    assertThat(Arrays.stream(found.get(0)).filter(node -> node % 3 == 0).count()).isEqualTo(270);
  }

  @ParameterizedTest
  @ValueSource(longs = {100, 10_000})
  void unitsAndAWildValueDoNotReachTheInputs(long labels) {
    SparseMatrix plain = new SparseMatrix();
    SparseMatrix raw = new SparseMatrix();
    SplittableRandom random = new SplittableRandom(1);
    for (int row = 0; row < 500; row++) {
      float value = row == 0 ? 1e9f : (float) random.nextGaussian();
      plain.add(0, value);
      raw.add(0, 50_000 + 9000 * value);
      plain.endRow();
      raw.endRow();
    }
    Matrix inputs = encoded(plain.build(), 1, labels);
    assertThat(inputs.columns).isEqualTo(labels > 100 ? 8 : 1);
    assertThat(encoded(raw.build(), 1, labels).data).containsExactly(inputs.data, within(0.05f));
    assertThat(Arrays.stream(inputs.toDoubles()).map(x -> x * x).average().orElseThrow())
        .isBetween(0.5, 1.01);
    assertThat(Arrays.stream(inputs.toDoubles()).map(Math::abs).max().orElseThrow()).isLessThan(6);
  }

  @Test
  void wordsStaySparseAndOnlyThoseInUseGetInputs() {
    SparseMatrix words = SmallGraph.planted(200, 3, 40, 2, 1).features();
    assertThat(EncodingChoice.of(words, 40, 100).isIdentity()).isTrue();
    NodeEncoding hashed = EncodingChoice.of(words, 1 << 20, 100);
    assertThat(hashed.inputs()).isEqualTo(40);
    assertThat(hashed.apply(words).values()).isEqualTo(words.values());
  }

  @Test
  void minusOneBesideClassesFromZeroIsSuspect() {
    assertThat(Unlabelled.suspect(List.of("-1.0", "0.0", "1.0"))).contains("-1.0");
    assertThat(Unlabelled.suspect(List.of("-1", "1"))).isEmpty();
    assertThat(new Unlabelled("-1").matches("-1.0")).isTrue();
    assertThat(new Unlabelled("").matches("")).isFalse();
  }
}
