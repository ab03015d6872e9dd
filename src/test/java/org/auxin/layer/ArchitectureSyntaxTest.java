package org.auxin.layer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureSyntaxTest {
  private static final Shape CIFAR = new Shape(32, 32, 3);

  /** The counts are PyTorch's for the same networks, whose convolutions have no biases. */
  @ParameterizedTest
  @CsvSource({"resnet8, 78042", "resnet20, 272474", "ResNet-56, 855770"})
  void theNetworksByNameAreHesWithProjections(String name, int parameters) {
    Sequential network = Architecture.parse(name).build(CIFAR, 10, Activation.RELU);
    int counted = 0;
    for (Trace leaf : network.trace(0).leaves()) {
      Layer layer = leaf.layer();
      counted +=
          layer instanceof Convolution conv
              ? conv.fanIn() * conv.filters()
              : layer instanceof BatchNorm ? layer.parameters() / 2 : layer.parameters();
    }
    assertThat(counted).isEqualTo(parameters);
    assertThat(network.layers().get(network.layers().size() - 1).input())
        .isEqualTo(new Shape(8, 8, 64));
    assertThat(network.hidden().output()).isEqualTo(Shape.flat(64));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "conv4s2; 16x16x4",
        "conv4k4; 32x32x4",
        "conv4k5p0; 28x28x4",
        "conv4k1x7s2x1; 16x32x4",
        "conv4s2p0x0x1x1; 16x16x4",
        "poolk3; 10x10x3",
        "poolk3s2p1; 16x16x3",
        "avgpools1; 31x31x3",
        "block8s2; 16x16x8",
        "residual(conv5,bn,residual(conv5)|conv5k1),tanh,gap; 1x1x5"
      })
  void itemsHaveTheirShapesAndAreWrittenAsTheyAreRead(String layers, String shape) {
    assertThat(Architecture.parse(layers).build(CIFAR, 2, Activation.RELU).hidden().output())
        .hasToString(shape);
    assertThat(Architecture.parse(layers).text()).isEqualTo(layers);
    assertThat(Architecture.parse(layers).isOfVersion4()).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "conv4s0; cannot hold",
        "poolk2p2; cannot hold",
        "block8k5; cannot hold",
        "resconv4s2; cannot hold",
        "gap2; cannot hold",
        "residual(conv4; cannot hold",
        "residual(4|4|4); cannot hold",
        "resnet18; auxin import",
        "900xresidual(9x4); more than 1,000",
        "residual(conv4); gives 32x32x4 to a shortcut that gives 32x32x3",
        "conv4k33p0; holds its window",
        "4,gap; needs an image"
      })
  void mistakesAreNamed(String layers, String message) {
    assertThatThrownBy(() -> Architecture.parse(layers).build(CIFAR, 2, Activation.RELU))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(message);
  }

  @Test
  void largeImagesArePredictedAFewAtATime() {
    Sequential network =
        Architecture.parse("conv16k1,gap").build(new Shape(700, 700, 1), 2, Activation.RELU);
    float[] weights = RandomFloats.of(1, network.parameters(), new SplittableRandom(1)).data;
    Matrix images = new Matrix(3, 700 * 700);
    IntStream.range(0, 3).forEach(row -> images.slice(row, 1).fill(row));
    assertThat(Predictions.rowsAtOnce(network.trace(0))).isEqualTo(2);
    Predictions predictions = new Predictions(network);
    Matrix all = predictions.of(weights, images).copy();
    for (int row = 0; row < 3; row++) {
      assertThat(predictions.of(weights, images.slice(row, 1)).toDoubles())
          .containsExactly(all.slice(row, 1).toDoubles(), within(1e-5));
    }
  }
}
