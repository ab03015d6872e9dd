package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.layer.Pass;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AugmentationTest {
  private static final Shape SHAPE = new Shape(16, 8, 2);

  @ParameterizedTest
  @CsvSource({"true, true, 30", "true, false, 15", "false, true, 2", "false, false, 1"})
  void everyImageIsAShiftOfItselfOrOfItsMirrorAndAllOfThoseOccur(
      boolean crops, boolean flips, int kinds) {
    Set<List<Double>> allowed = new HashSet<>();
    for (int down = crops ? -2 : 0; down <= (crops ? 2 : 0); down++) {
      for (int across = crops ? -1 : 0; across <= (crops ? 1 : 0); across++) {
        allowed.add(moved(down, across, false));
        allowed.add(moved(down, across, flips));
      }
    }
    assertThat(
            new HashSet<>(
                augmented(new Augmentation(crops, flips), 1, LongStream.range(0, 400).toArray())))
        .hasSize(kinds)
        .isEqualTo(allowed);
  }

  @Test
  void aChangeFollowsTheRowAndTheStepButNotThePlaceInTheBatch() {
    Augmentation both = new Augmentation(true, true);
    assertThat(augmented(both, 1, 7, 8, 9).subList(1, 3))
        .isEqualTo(augmented(both, 1, 8, 9))
        .isNotEqualTo(augmented(both, 2, 8, 9));
  }

  private static List<List<Double>> augmented(Augmentation augmentation, long key, long... ids) {
    Matrix images = new Matrix(ids.length, SHAPE.size());
    images.repeat(
        Matrix.of(
            IntStream.rangeClosed(1, SHAPE.size()).asDoubleStream().toArray(), 1, SHAPE.size()));
    augmentation.apply(SHAPE, images, new Pass(Pass.Mode.TRAIN, key, ids));
    return IntStream.range(0, ids.length)
        .mapToObj(row -> Arrays.stream(images.slice(row, 1).toDoubles()).boxed().toList())
        .toList();
  }

  private static List<Double> moved(int down, int across, boolean mirrored) {
    List<Double> image = new ArrayList<>();
    for (int i = 0; i < SHAPE.size(); i++) {
      int y = i / 16 - down;
      int x = i / 2 % 8 - across;
      image.add(
          y < 0 || y >= 16 || x < 0 || x >= 8
              ? 0.0
              : 1 + y * 16 + (mirrored ? 7 - x : x) * 2 + i % 2);
    }
    return image;
  }
}
