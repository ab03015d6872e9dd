package org.auxin.spark.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.auxin.TestSpark;
import org.auxin.spark.FaultyFileSystem;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OutputTest {
  private static final Storage STORAGE = new Storage(new Configuration());

  @TempDir Path parent;

  @Test
  void replacesOnlyWithOverwriteAndOnlyItsOwn() throws IOException {
    folder(false).writeFiles(Map.of(Output.MARKER, new byte[0], "part-0", new byte[] {1}));
    assertThatThrownBy(() -> folder(false)).hasMessageContaining("--overwrite");
    folder(true).writeFiles(Map.of(Output.MARKER, new byte[0], "part-1", new byte[] {2}));
    assertThat(parent.resolve("out").toFile().list())
        .containsExactlyInAnyOrder(Output.MARKER, "part-1");

    Files.writeString(parent.resolve("out/notes.txt"), "mine");
    assertThatThrownBy(() -> folder(true)).hasMessageContaining("notes.txt");
    Files.delete(parent.resolve("out/notes.txt"));
    Files.delete(parent.resolve("out").resolve(Output.MARKER));
    Files.writeString(parent.resolve("out/model.json"), "{\"format\": \"layers-model\"}");
    assertThatThrownBy(() -> folder(true)).hasMessageContaining("not an Auxin output");
    assertThatThrownBy(() -> Output.file(STORAGE, parent.toString(), true))
        .hasMessageContaining("is a folder");
  }

  @Test
  void aFailedWriteLeavesTheOldOutputAndNothingElse() throws IOException {
    Path file = Files.writeString(parent.resolve("out.csv"), "old");
    Output output = Output.file(STORAGE, file.toString(), true);
    assertThatThrownBy(
            () ->
                output.write(
                    temporary -> {
                      STORAGE.write(temporary, new byte[] {1});
                      throw new IOException("disk full");
                    }))
        .hasMessage("disk full");
    assertThat(file).hasContent("old");
    assertThat(parent.toFile().list()).containsExactly("out.csv");
  }

  @Test
  void aBadPathIsFoundAtOnce() throws IOException {
    Path file = Files.writeString(parent.resolve("file"), "");
    assertThatThrownBy(() -> Output.folder(STORAGE, file.resolve("model").toString(), false))
        .hasMessageContaining("Cannot write to");
    assertThatThrownBy(() -> Output.folder(STORAGE, "nowhere://x/model", false))
        .hasMessageContaining("cannot be used");
    assertThatThrownBy(() -> Output.folder(STORAGE, "", false))
        .hasMessageContaining("cannot be used");
  }

  private Output folder(boolean overwrite) {
    return Output.folder(STORAGE, parent.resolve("out").toString(), overwrite);
  }

  @Test
  @Tag("acceptance")
  void onAnObjectStoreAKillAtAnyPointLeavesTheOldOutputOrTheNew(@TempDir java.nio.file.Path folder)
      throws IOException {
    KilledWrites.check(
        TestSpark.local(),
        FaultyFileSystem.class.getName(),
        "store://" + folder.resolve("out"),
        folder);
  }
}
