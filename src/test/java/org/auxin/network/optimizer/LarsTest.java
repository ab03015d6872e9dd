package org.auxin.network.optimizer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.network.TransformState;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** LARS and CLARS against their definitions. */
class LarsTest {
  private static final double LEARNING_RATE = 0.01;
  private static final int ROWS = 6;
  private static final double SCALE = LEARNING_RATE * Math.sqrt((double) ROWS / Lars.BASE_BATCH);
  private static final Lars LARS = new Lars(LEARNING_RATE, 0, 0, false);
  private static final Lars CLARS = new Lars(LEARNING_RATE, 0, 0, true);

  @ParameterizedTest
  @ValueSource(strings = {"7,res7", "conv3,pool,5"})
  void aLayersRateIsItsLengthOverThatOfItsGradientOrItsRowsGradients(String layers) {
    TinyNetwork probe = TinyNetwork.of("layers=" + layers);
    BackpropSample all = BackpropSample.of(probe, probe.batch());
    List<BackpropSample> alone =
        IntStream.range(0, ROWS)
            .mapToObj(
                row ->
                    BackpropSample.of(
                        probe,
                        TinyNetwork.batch(
                            probe.batch().inputs().slice(row, 1), 1, row % ToyProblems.CLASSES)))
            .toList();
    for (Trace layer : all.layers()) {
      double ofMean = BackpropSample.length(all.gradient(), layer);
      double meanOfRows =
          alone.stream().mapToDouble(row -> BackpropSample.length(row.gradient(), layer)).sum()
              / ROWS;
      assertThat(meanOfRows).isGreaterThan(1.2 * ofMean);
      for (Lars method : List.of(LARS, CLARS)) {
        double learningRate =
            SCALE
                * BackpropSample.length(all.weights(), layer)
                / (method.complete() ? meanOfRows : ofMean);
        float[] expected = BackpropSample.part(all.gradient(), layer);
        MovingAverages.scale((float) -learningRate, expected, expected);
        assertThat(TinyNetwork.gap(BackpropSample.part(all.after(method), layer), expected))
            .isLessThan(1e-5);
      }
    }
  }

  @Test
  void theTwoAgreeOnIdenticalRows() {
    TinyNetwork probe = TinyNetwork.of("layers=7");
    Matrix same = new Matrix(4, TinyNetwork.WIDTH);
    same.fill(0.5f);
    BackpropSample learned = BackpropSample.of(probe, TinyNetwork.batch(same, 1, 2, 2, 2, 2));
    assertThat(TinyNetwork.gap(learned.after(CLARS), learned.after(LARS))).isLessThan(1e-5);
  }

  @Test
  void theLossesScaleDoesNotMatter() {
    BackpropSample learned = BackpropSample.of("layers=7,bn,5", ROWS);
    float[] before = learned.after(CLARS);
    MovingAverages.scale(100, learned.gradient(), learned.gradient());
    learned.layers().forEach(l -> MovingAverages.scale(100, l.error().data, l.error().data));
    assertThat(TinyNetwork.gap(learned.after(CLARS), before)).isLessThan(1e-5);
  }

  @Test
  void followsNesterovsTwoSequences() {
    ParameterSlice slice =
        ParameterSlice.whole(List.of(new ParameterSpec("w", ParameterSpec.Kind.WEIGHT, 0, 1, 1)));
    TransformState transformState = new Lars(0.05, 0.8, 0.1, false).init(slice, new Bundle());
    float[] weight = {2};
    double w = 2;
    double v = w;
    for (double g : RandomStreams.gaussians(20, new SplittableRandom(1))) {
      double next = w - 0.05 * (Math.abs(w) * Math.signum(g) + 0.1 * w);
      w = next + 0.8 * (next - v);
      v = next;
      float[] direction = {(float) g};
      transformState.update(
          direction, new TransformState.Step(weight, 1, Lars.BASE_BATCH, new Bundle()));
      weight[0] += direction[0];
      assertThat((double) weight[0]).isCloseTo(w, within(1e-5));
    }
  }

  @Test
  void aLayerOfZerosMovesAndAGradientOfZerosDoesNot() {
    BackpropSample learned = BackpropSample.of("layers=7,bn", ROWS);
    Arrays.fill(learned.weights(), 0);
    learned
        .layers()
        .forEach(l -> assertThat(BackpropSample.length(learned.after(CLARS), l)).isPositive());
    Arrays.fill(learned.gradient(), 0);
    assertThat(learned.after(LARS)).containsExactly(learned.gradient(), within(0f));
  }

  @Test
  void clarsRefusesARuleThatLeavesNoErrorsOfRows() {
    assertThatThrownBy(() -> ToyProblems.config("optimizer=clars rule=ep"))
        .hasMessageContaining("--rule ep does not go with --optimizer clars");
  }
}
