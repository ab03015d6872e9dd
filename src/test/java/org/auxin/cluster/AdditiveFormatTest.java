package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonArray;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.auxin.Jvm;
import org.auxin.cli.CommandRun;
import org.auxin.model.HashEncoder;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A model of format version 2 and its checkpoint, as they were first stored. Never write them
 * again. They come from {@link #TRAIN} on the vectors of version 1, and then from {@code encode}.
 */
class AdditiveFormatTest {
  private static final Path FIXTURE = Path.of("src/test/resources/formats/version-2/additive");
  private static final Path VECTORS =
      Path.of("src/test/resources/formats/version-1/hash/vectors.fvecs");
  private static final String TRAIN =
      "train hash --codes additive --metric cosine --bits 104 --partitions 2 --rounds 3"
          + " --set hash.rows=90 --set additive.piece=3 --set additive.noise=0.15"
          + " --set additive.tries=16 --set additive.training-tries=2";

  @TempDir Path folder;

  /** Every product in the search is exact, so the codes are the same on any machine. */
  @Test
  void theModelGivesItsStoredCodes() throws Exception {
    Path codes = folder.resolve("codes.csv");
    CommandRun.ok(
        "encode", "--model", FIXTURE.resolve("model"), "--input", VECTORS, "--output", codes);
    assertThat(codes).hasSameTextualContentAs(FIXTURE.resolve("expected.csv"));
    assertThat(
            "0,"
                + Jvm.withoutSpark(
                    List.of(),
                    FirstCode.class,
                    FIXTURE.resolve("model").toString(),
                    VECTORS.toString()))
        .isEqualTo(Files.readAllLines(codes).get(1));
  }

  @Test
  void theCheckpointResumes() throws IOException {
    Path saves = folder.resolve("checkpoints");
    FileUtils.copyDirectory(FIXTURE.resolve("checkpoints").toFile(), saves.toFile());
    Path resumed = folder.resolve("resumed");
    List<Object> words = new ArrayList<>(List.of(TRAIN.split(" ", -1)));
    words.addAll(
        List.of("--input", VECTORS, "--model", resumed, "--checkpoint", saves, "--resume"));
    CommandRun.ok(words.toArray());
    JsonArray stored = rounds(FIXTURE.resolve("model"));
    assertThat(rounds(resumed).get(1))
        .as("the stored rounds, times included")
        .isEqualTo(stored.get(1));
    double objective = stored.get(2).getAsJsonObject().get("objective").getAsDouble();
    assertThat(rounds(resumed).get(2).getAsJsonObject().get("objective").getAsDouble())
        .isCloseTo(objective, within(0.1 * objective));
  }

  private static JsonArray rounds(Path model) throws IOException {
    return Json.object(Files.readString(model.resolve("metrics.json"))).getAsJsonArray("rounds");
  }

  /** Prints the code of a file's first vector. */
  static final class FirstCode {
    public static void main(String[] arguments) throws IOException {
      HashEncoder encoder = HashEncoder.load(Path.of(arguments[0]));
      float[] vector = new float[encoder.features()];
      ByteBuffer.wrap(Files.readAllBytes(Path.of(arguments[1])))
          .order(ByteOrder.LITTLE_ENDIAN)
          .asFloatBuffer()
          .get(1, vector);
      System.out.print(HexFormat.of().formatHex(encoder.encode(vector)));
    }
  }
}
