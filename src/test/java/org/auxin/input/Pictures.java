package org.auxin.input;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import javax.imageio.ImageIO;

/** Small pictures of noise, whose left half has the colour of their class. */
public final class Pictures {
  public static final List<String> CLASSES = List.of("blue", "green", "red");

  private Pictures() {}

  /** Writes a folder of PNG files, and returns each one's pixels by its path, in their order. */
  public static SortedMap<String, int[]> write(
      Path folder, int count, int side, List<String> classes) throws IOException {
    SortedMap<String, int[]> all = new TreeMap<>();
    Random random = new Random(side);
    for (int number = 0; number < count; number++) {
      int label = number % classes.size();
      int[] pixels = new int[3 * side * side];
      Arrays.setAll(
          pixels,
          i -> random.nextInt(100) + (i % 3 == 2 - label && i / 3 % side < side / 2 ? 150 : 0));
      BufferedImage image = new BufferedImage(side, side, BufferedImage.TYPE_INT_RGB);
      image.getRaster().setPixels(0, 0, side, side, pixels);
      String name = classes.get(label) + "/" + side + "-" + (100 + number) + ".png";
      Files.createDirectories(folder.resolve(name).getParent());
      ImageIO.write(image, "png", folder.resolve(name).toFile());
      all.put(name, pixels);
    }
    return all;
  }
}
