package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ResumeTest {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "INDEX")
  void aDamagedCheckpointGivesWayToTheOneBefore(ModelKind kind) throws IOException {
    Path input = kind.input(folder);
    Path checkpoints = folder.resolve("checkpoints");
    Object[] resuming = {"--checkpoint", checkpoints, "--resume"};
    byte[] expected = kind.weights(TestSpark.local(), input, resuming);
    assertThat(checkpoints.toFile().list())
        .containsExactlyInAnyOrder("round-000003", "round-000004");

    flipAByte(checkpoints.resolve("round-000004/part-00001"));
    Files.createDirectory(checkpoints.resolve("round-000005.partial"));
    long before =
        Files.getLastModifiedTime(checkpoints.resolve("round-000003/manifest")).toMillis();
    assertThat(kind.weights(TestSpark.local(), input, resuming)).isEqualTo(expected);
    assertThat(Files.getLastModifiedTime(checkpoints.resolve("round-000003/manifest")).toMillis())
        .as("round 3 is not trained again")
        .isEqualTo(before);
    assertThat(checkpoints.toFile().list())
        .containsExactlyInAnyOrder("round-000003", "round-000004");

    Path model = folder.resolve("refused");
    assertThat(
            CommandRun.refused(
                kind.train(input, model, "--checkpoint", checkpoints, "--resume", "--seed", 2)))
        .contains("seed was 1 and is now 2");
    kind.write(input, 603);
    assertThat(CommandRun.refused(kind.train(input, model, resuming)))
        .contains("the input data has changed");
    assertThat(model).doesNotExist();
  }

  @Test
  void eachWayToBeUnusableHasItsOwnMessage() throws IOException {
    Path input = ModelKind.HASH.input(folder);
    Path checkpoints = Files.createDirectory(folder.resolve("checkpoints"));
    Path notes = Files.writeString(checkpoints.resolve("notes.txt"), "mine");
    Path model = folder.resolve("model");
    ModelKind.HASH.weights(TestSpark.local(), input, "--checkpoint", checkpoints, "--rounds", 1);
    Object[] resuming =
        ModelKind.HASH.train(input, model, "--checkpoint", checkpoints, "--rounds", 1, "--resume");
    Path manifest = checkpoints.resolve("round-000001/manifest");

    assertThat(CommandRun.refused(ModelKind.HASH.train(input, model, "--checkpoint", checkpoints)))
        .contains("--resume", "--overwrite");
    assertThat(
            CommandRun.refused(
                ModelKind.HASH.train(input, model, "--checkpoint", model.resolve("inner"))))
        .contains("inside --model");
    assertThat(CommandRun.refused(ModelKind.HASH.train(input, model, "--checkpoint", notes)))
        .contains("Cannot write checkpoints");
    setVersion(manifest, 99);
    assertThat(CommandRun.refused(resuming)).contains("too new");
    setVersion(manifest, 0);
    assertThat(CommandRun.refused(resuming)).contains("too old");
    flipAByte(manifest);
    assertThat(CommandRun.refused(resuming)).contains("corrupt");

    CommandRun.ok(
        ModelKind.HASH.train(
            input, model, "--checkpoint", checkpoints, "--rounds", 0, "--overwrite"));
    assertThat(checkpoints.toFile().list()).containsExactly("notes.txt");
  }

  private static void flipAByte(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    bytes[bytes.length / 2] ^= 1;
    Files.write(file, bytes);
  }

  private static void setVersion(Path file, int version) throws IOException {
    ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(file)).putInt(8, version);
    CRC32C checksum = new CRC32C();
    checksum.update(bytes.array(), 0, bytes.capacity() - 4);
    Files.write(file, bytes.putInt(bytes.capacity() - 4, (int) checksum.getValue()).array());
  }
}
