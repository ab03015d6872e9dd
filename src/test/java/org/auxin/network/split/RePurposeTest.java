package org.auxin.network.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.auxin.layer.Activation;
import org.auxin.layer.Architecture;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Rows;
import org.auxin.network.Network;
import org.auxin.network.ReopeningRunner;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Program;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RePurposeTest {
  private static TrainedNetwork network(String layers, Shape input, int outputs, long seed) {
    Network network =
        new Network(
            Architecture.parse(layers).build(input, outputs, Activation.TANH),
            PlainLoss.SOFTMAX,
            new Backprop());
    float[] weights = network.initialWeights(seed);
    SplittableRandom random = new SplittableRandom(seed);
    for (ParameterSpec spec : network.parameterSpecs()) {
      for (int i = spec.offset(); spec.kind() != ParameterSpec.Kind.WEIGHT && i < spec.end(); i++) {
        weights[i] += (float) random.nextDouble(0.5);
      }
    }
    float[] ones = new float[input.size()];
    Arrays.fill(ones, 1);
    return new TrainedNetwork(network, new Scaling(new float[input.size()], ones, 0, 1), weights);
  }

  private static RePurpose.Result split(TrainedNetwork model, RePurpose method) {
    return method.apply(model.network().blocks(), model.weights());
  }

  @Test
  void withoutCostsNoWeightChanges() {
    TrainedNetwork model = network("conv4,bn,pool,resconv4,9", new Shape(4, 4, 3), 3, 1);
    assertThat(split(model, new RePurpose(3, 0, 0, 0, true)).weights()).isEqualTo(model.weights());
  }

  @ParameterizedTest
  @CsvSource({"1,0,0.05", "2,0.01,0.1", "3,0.05,0.02"})
  void aLayersCostIsTheLeastOfAllAssignments(long seed, double eta1, double eta2) {
    TrainedNetwork model = network("7", Shape.flat(9), 2, seed);
    RePurpose.Result result = split(model, new RePurpose(3, eta1, eta2, 0, true));
    int[][] owners = result.assignment().owners();
    double found = 0;
    for (int place = 0; place < 9 * 7; place++) {
      float kept = result.weights()[place];
      found += Math.pow(model.weights()[place] - kept, 2);
      found += kept == 0 ? 0 : eta1 + (owners[0][place / 7] == owners[1][place % 7] ? 0 : eta2);
    }
    double least = Double.POSITIVE_INFINITY;
    for (int code = 0; code < Math.pow(3, 7); code++) {
      int digits = code;
      int[] trial =
          IntStream.range(0, 7).map(unit -> digits / (int) Math.pow(3, unit) % 3).toArray();
      if (Arrays.equals(Arrays.stream(trial).sorted().toArray(), new int[] {0, 0, 0, 1, 1, 2, 2})) {
        double cost = 0;
        for (int place = 0; place < 9 * 7; place++) {
          cost +=
              Math.min(
                  Math.pow(model.weights()[place], 2),
                  eta1 + (place / 21 == trial[place % 7] ? 0 : eta2));
        }
        least = Math.min(least, cost);
      }
    }
    assertThat(found).isCloseTo(least, within(1e-6));
  }

  @Test
  void shuffledBlocksComeApartUnharmedOnlyByReassignment() {
    TrainedNetwork model = network("12,8", Shape.flat(16), 4, 4);
    int[] below = IntStream.range(0, 16).map(input -> input / 4).toArray();
    SplittableRandom random = new SplittableRandom(4);
    for (Wiring.Link link : new Wiring(model.network().blocks()).links) {
      Matrix matrix = link.in(model.weights());
      int[] blocks =
          Arrays.stream(RandomStreams.permutation(matrix.columns, random))
              .map(unit -> unit % 4)
              .toArray();
      for (int row = 0; row < matrix.rows; row++) {
        for (int unit = 0; unit < matrix.columns; unit++) {
          matrix.set(row, unit, below[row] == blocks[unit] ? matrix.get(row, unit) : 0);
        }
      }
      below = blocks;
    }
    RePurpose.Result result = split(model, new RePurpose(4, 0, 1e-3, 0, true));
    assertThat(result.weights()).isEqualTo(model.weights());
    assertThat(result.assignment().counts(model))
        .containsEntry("crossingWeightsLeft", 0.0)
        .containsEntry("activationsSent", 0.0);
    assertThat(
            split(model, new RePurpose(4, 0, 1e-3, 0, false))
                .assignment()
                .counts(model)
                .get("crossingWeightsLeft"))
        .isGreaterThan(20);
    assertThat(split(model, new RePurpose(4, 0, -1, 0, false)).weights())
        .isNotEqualTo(model.weights());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "12,bn,dropout0.2,8; 1; 0.05",
        "12,8; 1; 0",
        "2xres9,2; 3; 0.1",
        "conv6,bn,pool,resconv6,avgpool,5; 1; 0.1",
        "pool,resconv4,conv2; 4; 0.2",
        "resconv1,conv3; 1; 1"
      })
  void peersGiveTheSameOutputsAndSendOnlyWhatSurvives(String layers, int channels, double share) {
    TrainedNetwork whole = network(layers, new Shape(4, 4, channels), 2, 5);
    RePurpose.Result result = split(whole, new RePurpose(3, 0, -1, share, true));
    TrainedNetwork model = new TrainedNetwork(whole.network(), whole.scaling(), result.weights());
    Map<String, Double> counts = result.assignment().counts(model);
    assertThat(counts.get("crossingWeightsLeft"))
        .isBetween(
            share * counts.get("crossingWeights") - 9, share * counts.get("crossingWeights"));

    int count = 11;
    Matrix rows =
        Matrix.of(
            RandomStreams.gaussians(count * 16 * channels, new SplittableRandom(5)),
            count,
            16 * channels);
    SplitInference inference = new SplitInference(model, List.of(result.assignment()), 4);
    List<RowBlock> shares =
        inference.shares(new RowBlock(new long[count], Rows.of(rows), new double[count]));
    double[] expected = model.predictor().apply(rows).toDoubles();
    assertThat(inference.outputs(new ReopeningRunner<>(shares), count).toDoubles())
        .containsExactly(expected, within(1e-5));
    Counting runner = new Counting(shares);
    assertThat(inference.outputs(runner, count).toDoubles())
        .containsExactly(expected, within(1e-5));
    assertThat((double) runner.values.get()).isEqualTo(count * counts.get("activationsSent"));
  }

  /** Counts the values that partitions receive. */
  private record Counting(MemoryRunner<RowBlock> inner, AtomicLong values)
      implements Runner<RowBlock> {
    Counting(List<RowBlock> data) {
      this(new MemoryRunner<>(data), new AtomicLong());
    }

    @Override
    public int partitions() {
      return inner.partitions();
    }

    @Override
    public long bytesSent() {
      return inner.bytesSent();
    }

    @Override
    public List<Bundle> run(Program<RowBlock> program, int supersteps) {
      return inner.run(
          (place, data, state) -> {
            Worker worker = program.open(place, data, state);
            return new Worker() {
              @Override
              public void step(SuperstepContext context) {
                context
                    .inbox()
                    .forEach(message -> values.addAndGet(message.body().floats("values").length));
                worker.step(context);
              }

              @Override
              public Bundle save() {
                return worker.save();
              }
            };
          },
          supersteps);
    }
  }
}
