package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.auxin.Cifar;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real images, on the vector kernels. The benchmark {@code images} has the longer runs. */
@Tag("acceptance")
class ImageAcceptanceTest {
  @TempDir Path folder;

  /** Guessing gives 10%, and a linear model of the pixels about 40%. */
  @Test
  void oneEpochOfResNet8OnAFolderOfCifar() throws IOException, InterruptedException {
    Path model = folder.resolve("model");
    CommandRun.ok(
        "train",
        "network",
        "--input",
        Cifar.folder("train"),
        "--model",
        model,
        "--layers",
        "resnet8",
        "--augment",
        "crop,flip",
        "--epochs",
        1);
    assertThat(Cifar.accuracy(model, Cifar.folder("test"))).isGreaterThan(0.54);
  }
}
