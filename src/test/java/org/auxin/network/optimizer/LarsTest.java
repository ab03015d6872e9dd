package org.auxin.network.optimizer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Probe;
import org.auxin.network.Toy;
import org.auxin.network.layer.Slot;
import org.auxin.network.layer.Trace;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** LARS and CLARS against their definitions. */
class LarsTest {
  private static final double RATE = 0.01;
  private static final int ROWS = 6;
  private static final double SCALE = RATE * Math.sqrt((double) ROWS / Lars.BASE_BATCH);
  private static final Lars LARS = new Lars(RATE, 0, 0, false);
  private static final Lars CLARS = new Lars(RATE, 0, 0, true);

  @ParameterizedTest
  @ValueSource(strings = {"7,res7", "conv3,pool,5"})
  void aLayersRateIsItsLengthOverThatOfItsGradientOrItsRowsGradients(String layers) {
    Probe probe = Probe.of("layers=" + layers);
    Learned all = Learned.of(probe, probe.batch());
    List<Learned> alone =
        IntStream.range(0, ROWS)
            .mapToObj(
                row ->
                    Learned.of(
                        probe,
                        Probe.batch(probe.batch().inputs().slice(row, 1), 1, row % Toy.CLASSES)))
            .toList();
    for (Trace layer : all.layers()) {
      double ofMean = Learned.length(all.gradient(), layer);
      double meanOfRows =
          alone.stream().mapToDouble(row -> Learned.length(row.gradient(), layer)).sum() / ROWS;
      assertThat(meanOfRows).isGreaterThan(1.2 * ofMean);
      for (Lars method : List.of(LARS, CLARS)) {
        double rate =
            SCALE
                * Learned.length(all.weights(), layer)
                / (method.complete() ? meanOfRows : ofMean);
        float[] expected = Learned.part(all.gradient(), layer);
        Averages.scale((float) -rate, expected, expected);
        assertThat(Probe.gap(Learned.part(all.after(method), layer), expected)).isLessThan(1e-5);
      }
    }
  }

  @Test
  void theTwoAgreeOnIdenticalRows() {
    Probe probe = Probe.of("layers=7");
    Matrix same = new Matrix(4, Probe.WIDTH);
    same.fill(0.5f);
    Learned learned = Learned.of(probe, Probe.batch(same, 1, 2, 2, 2, 2));
    assertThat(Probe.gap(learned.after(CLARS), learned.after(LARS))).isLessThan(1e-5);
  }

  @Test
  void theLossesScaleDoesNotMatter() {
    Learned learned = Learned.of("layers=7,bn,5", ROWS);
    float[] before = learned.after(CLARS);
    Averages.scale(100, learned.gradient(), learned.gradient());
    learned.layers().forEach(l -> Averages.scale(100, l.error().data, l.error().data));
    assertThat(Probe.gap(learned.after(CLARS), before)).isLessThan(1e-5);
  }

  @Test
  void followsNesterovsTwoSequences() {
    Span span = Span.whole(List.of(new Slot("w", Slot.Kind.WEIGHT, 0, 1, 1)));
    Stepper stepper = new Lars(0.05, 0.8, 0.1, false).open(span, new Bundle());
    float[] weight = {2};
    double w = 2;
    double v = w;
    for (double g : RandomStreams.gaussians(20, new SplittableRandom(1))) {
      double next = w - 0.05 * (Math.abs(w) * Math.signum(g) + 0.1 * w);
      w = next + 0.8 * (next - v);
      v = next;
      float[] direction = {(float) g};
      stepper.step(direction, new Stepper.Step(weight, 1, Lars.BASE_BATCH, new Bundle()));
      weight[0] += direction[0];
      assertThat((double) weight[0]).isCloseTo(w, within(1e-5));
    }
  }

  @Test
  void aLayerOfZerosMovesAndAGradientOfZerosDoesNot() {
    Learned learned = Learned.of("layers=7,bn", ROWS);
    Arrays.fill(learned.weights(), 0);
    learned.layers().forEach(l -> assertThat(Learned.length(learned.after(CLARS), l)).isPositive());
    Arrays.fill(learned.gradient(), 0);
    assertThat(learned.after(LARS)).containsExactly(learned.gradient(), within(0f));
  }

  @Test
  void clarsRefusesARuleThatLeavesNoErrorsOfRows() {
    assertThatThrownBy(() -> Toy.recipe("optimizer=clars rule=ep"))
        .hasMessageContaining("--rule ep does not go with --optimizer clars");
  }
}
