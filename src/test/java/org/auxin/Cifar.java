package org.auxin;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.auxin.cli.CommandRun;
import org.auxin.image.EncodedImage;
import org.auxin.layer.Shape;

/** CIFAR-10 as folders of JPEG files, and other data sets that are made of images. */
public final class Cifar {
  private static final Shape SHAPE = new Shape(32, 32, 3);
  private static final int CLASSES = 10;

  private Cifar() {}

  /** The folder {@code train} or {@code test}, which is unpacked at the first call. */
  public static Path folder(String part) throws IOException, InterruptedException {
    Path folder = scratch().resolve(part);
    if (!Files.exists(folder)) {
      Path partial = Files.createTempDirectory(scratch(), part);
      Shell.of("tar", "xzf", SharedData.path("cifar10/" + part + ".tar.gz"), "-C", partial).ok();
      Files.move(partial.resolve(part), folder);
    }
    return folder;
  }

  /**
   * An IDX file of evenly spread images of a part, with its labels beside it.
   *
   * @param noise the share of the labels that are replaced by another class at random
   */
  public static Path sample(String part, int count, double noise)
      throws IOException, InterruptedException {
    String name = part + "-" + count + "-" + noise;
    if (Files.exists(images(name))) {
      return images(name);
    }
    List<Path> files;
    try (Stream<Path> all = Files.walk(folder(part))) {
      files = all.filter(Files::isRegularFile).sorted().toList();
    }
    ByteArrayOutputStream pixels = new ByteArrayOutputStream();
    byte[] labels = new byte[count];
    Random random = new Random(1);
    for (int row = 0; row < count; row++) {
      Path file = files.get(row * (files.size() / count));
      pixels.write(new EncodedImage(file.toString(), Files.readAllBytes(file)).pixels(SHAPE));
      int wrongBy = random.nextDouble() < noise ? random.nextInt(1, CLASSES) : 0;
      labels[row] = (byte) ((row * CLASSES / count + wrongBy) % CLASSES);
    }
    return idx(name, SHAPE, pixels.toByteArray(), labels);
  }

  /** Writes images and their labels as IDX files, and gives that of the images. */
  public static Path idx(String name, Shape shape, byte[] pixels, byte[] labels)
      throws IOException {
    ByteBuffer images = ByteBuffer.allocate(20 + pixels.length).putInt(0x804).putInt(labels.length);
    Arrays.stream(shape.axes()).forEach(images::putInt);
    Files.write(
        scratch().resolve(name + "-labels-idx1-ubyte"),
        ByteBuffer.allocate(8 + labels.length)
            .putInt(0x801)
            .putInt(labels.length)
            .put(labels)
            .array());
    return Files.write(images(name), images.put(pixels).array());
  }

  /** A model's accuracy, as {@code auxin evaluate} gives it. */
  public static double accuracy(Path model, Path input) {
    return CommandRun.ok("evaluate", "--model", model, "--input", input, "--json")
        .json()
        .get("accuracy")
        .getAsDouble();
  }

  private static Path images(String name) throws IOException {
    return scratch().resolve(name + "-images-idx4-ubyte");
  }

  private static Path scratch() throws IOException {
    return Files.createDirectories(TestSpark.buildFolder().resolve("bench-data/cifar10"));
  }
}
