package org.auxin.image;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.layer.Shape;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The files are Pillow's: see write.py beside them. */
class EncodedImageTest {
  private static final Path FILES = Path.of("src/test/resources/images");
  private static final Shape UPRIGHT = new Shape(16, 32, 3);
  private static final int[] COLOURS = {200, 0, 0, 0, 200, 0, 0, 0, 200, 0, 0, 0};

  @Test
  void everyKindOfFileShowsTheSamePictureUpright() throws IOException {
    Map<String, int[]> kinds =
        Map.of(
            "colour",
            COLOURS,
            "grey",
            new int[] {60, 60, 60, 117, 117, 117, 23, 23, 23, 0, 0, 0},
            "clear",
            new int[] {200, 0, 0, 0, 200, 0, 0, 0, 200, 255, 255, 255});
    List<String> names =
        Stream.of(FILES.toFile().list()).filter(name -> !name.matches("noise.*|write.py")).toList();
    assertThat(names).hasSize(22);
    for (String name : names) {
      assertThat(read(name).shape()).as(name).isEqualTo(UPRIGHT);
      byte[] pixels = read(name).pixels(UPRIGHT);
      for (int i = 0; i < COLOURS.length; i++) {
        int quarter = i / 3;
        int place = ((4 + 8 * (quarter / 2)) * 32 + 8 + 16 * (quarter % 2)) * 3 + i % 3;
        assertThat(pixels[place] & 0xFF)
            .as("%s, value %d", name, i)
            .isCloseTo(kinds.get(name.split("[-.]")[0])[i], within(3));
      }
    }
  }

  @Test
  void colourBecomesPillowsGrey() throws IOException {
    assertThat(read("colour.png").pixels(UPRIGHT.withChannels(1)))
        .isEqualTo(read("grey.png").pixels(UPRIGHT.withChannels(1)));
  }

  @Test
  void resizingIsPillowsBilinearFilter() throws IOException {
    Shape shape = new Shape(20, 7, 3);
    byte[] ours = read("noise.png").pixels(shape);
    byte[] theirs = read("noise-20x7.png").pixels(shape);
    for (int i = 0; i < ours.length; i++) {
      assertThat(ours[i] & 0xFF).isCloseTo(theirs[i] & 0xFF, within(1));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"colour.jpg", "colour-progressive.jpg", "noise.png", "colour.bmp"})
  void aTruncatedFileIsNamed(String name) throws IOException {
    byte[] whole = read(name).bytes();
    for (int length : new int[] {12, whole.length / 2, whole.length - 25}) {
      assertThatThrownBy(
              () -> new EncodedImage(name, Arrays.copyOf(whole, length)).pixels(UPRIGHT),
              "%d bytes",
              length)
          .isInstanceOf(UserException.class)
          .hasMessageStartingWith(name + " is a damaged or truncated");
    }
  }

  @Test
  void otherContentIsNamed() {
    assertThatThrownBy(() -> new EncodedImage("a.jpg", new byte[0]).shape())
        .hasMessageStartingWith("a.jpg is empty");
    assertThatThrownBy(
            () -> new EncodedImage("a.jpg", "<html>".getBytes(StandardCharsets.UTF_8)).shape())
        .hasMessageStartingWith("a.jpg is no PNG");
  }

  @Test
  void hugeDeclaredSizesAreRefusedFromTheHeader() throws IOException {
    byte[] png = read("colour.png").bytes();
    ByteBuffer.wrap(png).putInt(16, 60_000).putInt(20, 50_000);
    byte[] jpeg = read("colour.jpg").bytes();
    int frame = new String(jpeg, StandardCharsets.ISO_8859_1).indexOf("\377\300");
    ByteBuffer.wrap(jpeg).putShort(frame + 5, (short) 50_000).putShort(frame + 7, (short) 60_000);
    for (byte[] file : List.of(png, jpeg)) {
      assertThatThrownBy(() -> new EncodedImage("big", file).pixels(UPRIGHT))
          .hasMessageStartingWith("big declares 60,000 by 50,000 pixels");
    }
  }

  private static EncodedImage read(String name) throws IOException {
    return new EncodedImage(name, Files.readAllBytes(FILES.resolve(name)));
  }
}
