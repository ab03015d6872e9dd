package org.auxin.network.sampler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.auxin.network.ForgetfulRunner;
import org.auxin.network.Job;
import org.auxin.network.Network;
import org.auxin.network.Problem;
import org.auxin.network.Recipe;
import org.auxin.network.Scaling;
import org.auxin.network.Shard;
import org.auxin.network.Toy;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Place;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EvolvedTest {
  /** Odd rows are a hundred times as hard as even ones. */
  private static final Function<int[], float[]> LOSSES =
      rows -> {
        float[] losses = new float[rows.length];
        for (int i = 0; i < rows.length; i++) {
          losses[i] = rows[i] % 2 == 1 ? 1 : 0.01f;
        }
        return losses;
      };

  @Test
  void weightAndScoreBothComeFromTheOldScore() {
    ScoredDraw draw = draw("evolved.beta1=0.2 evolved.beta2=0.9", 4, 4);
    int[] row = {2};
    assertThat(draw.evolve(row, new float[] {2})[0]).isCloseTo(1.65f, within(1e-6f));
    assertThat(draw.save().floats("scores")[2]).isCloseTo(0.425f, within(1e-6f));
    assertThat(draw.evolve(row, new float[] {1})[0]).isCloseTo(0.885f, within(1e-6f));
    assertThat(draw.save().floats("scores"))
        .containsExactly(new float[] {0.25f, 0.25f, 0.4825f, 0.25f}, within(1e-6f));
  }

  @Test
  void drawsByWeightWithoutReplacement() {
    SplittableRandom random = new SplittableRandom(1);
    double[] included = new double[3];
    for (int trial = 0; trial < 40_000; trial++) {
      int[] drawn = ScoredDraw.draw(new float[] {1, 2, 3}, 2, random);
      included[drawn[0]] += 1 / 40_000.0;
      included[drawn[1]] += drawn[0] == drawn[1] ? 0 : 1 / 40_000.0;
    }
    assertThat(included)
        .containsExactly(new double[] {5.0 / 12, 11.0 / 15, 17.0 / 20}, within(0.008));
  }

  @Test
  void anActiveEpochScoresTheKeptRowsAndLearnsFromItsShareOfThem() {
    ScoredDraw draw = draw("evolved.plain=0.1 evolved.share=0.25 evolved.prune=0.2", 1000, 100);
    for (int step = 0; step < 10; step++) {
      int[] rows = draw.rows(step, unused -> new float[0]);
      assertThat(rows).as("the first epoch is plain").hasSize(100);
      draw.learned(rows, LOSSES.apply(rows));
    }
    Set<Integer> scored = new HashSet<>();
    Set<Integer> learned = new HashSet<>();
    for (int step = 10; step < 20; step++) {
      int[] rows =
          draw.rows(
              step,
              batch -> {
                Arrays.stream(batch).forEach(scored::add);
                return LOSSES.apply(batch);
              });
      Arrays.stream(rows).forEach(learned::add);
    }
    assertThat(scored).hasSize(800).containsAll(learned);
    assertThat(scored.stream().filter(row -> row % 2 == 1).count()).isGreaterThan(495);
    assertThat(learned).hasSize(200);
    assertThat(learned.stream().filter(row -> row % 2 == 1).count()).isGreaterThan(190);
    assertThat(draw.rows(90, LOSSES)).as("the last epoch is plain").hasSize(100);
  }

  @Test
  void theWholeBatchIsPlainTraining() {
    List<Shard> shards = Toy.dealt(Toy.clusters(300, 1), 2);
    String plain = "layers=16 epochs=3 batch=32";
    assertThat(Toy.model(Toy.recipe(plain + " sampler=evolved evolved.share=1"), shards).weights())
        .isEqualTo(Toy.model(Toy.recipe(plain), shards).weights());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "layers=32,bn,dropout0.1,16",
        "layers=32,16 strategy=local-sgd local-sgd.steps=3",
        "layers=32,16 strategy=dimat",
        "layers=4xres16 strategy=resist resist.min-depth=2 resist.steps=3"
      })
  void prunedTrainingLearnsAndKeepsItsScoresInItsState(String settings) {
    List<Shard> shards = Toy.dealt(Toy.clusters(600, 1), 2);
    Recipe recipe = Toy.recipe(settings + " epochs=12 batch=32 sampler=evolved evolved.prune=0.2");
    assertThat(Toy.train(recipe, new ForgetfulRunner<>(shards)).model().model())
        .satisfies(model -> assertThat(Toy.accuracy(model)).isGreaterThan(0.9))
        .extracting(model -> model.weights())
        .isEqualTo(Toy.model(recipe, shards).weights());
  }

  private static ScoredDraw draw(String options, int rows, int batch) {
    Recipe recipe = Toy.recipe("sampler=evolved " + options);
    Network network = Network.of(recipe, Problem.of(recipe, 2, Optional.empty(), 2));
    Scaling unused = new Scaling(new float[2], new float[2], 0, 1);
    Job job = new Job(recipe, network, unused, new long[] {rows}, batch, 10, 10);
    return (ScoredDraw) recipe.sampler().open(job, new Place(0, 1), new Bundle());
  }
}
