package org.auxin;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Always with a mirror, so that no test reaches for the network. */
class DatasetsScriptTest {
  @TempDir Path mirror;
  @TempDir Path into;

  @Test
  void takesArchivesAndLooseFilesFromAMirror(@TempDir Path unpacked) throws Exception {
    Files.createDirectory(unpacked.resolve("cora"));
    Files.writeString(unpacked.resolve("cora/cora.content"), "nodes");
    Files.writeString(unpacked.resolve("cora/cora.cites"), "edges");
    Shell.of("tar", "-czf", mirror.resolve("cora.tgz"), "-C", unpacked, "cora").ok();
    Path deep = Files.createDirectories(mirror.resolve("some graphs"));
    Files.writeString(deep.resolve("amazon_electronics_photo.npz"), "photo");

    get("cora", "amazon-photo").ok();
    assertThat(into.resolve("cora/cora.cites")).hasContent("edges");
    assertThat(into.resolve("amazon-photo/amazon_electronics_photo.npz")).hasContent("photo");
  }

  @Test
  void aDamagedOrMissingFileLeavesNothingBehind() throws Exception {
    Path folder = Files.createDirectory(mirror.resolve("fashion-mnist"));
    for (String name :
        new String[] {"train-images-idx3", "train-labels-idx1", "t10k-images-idx3"}) {
      try (OutputStream out =
          new GZIPOutputStream(Files.newOutputStream(folder.resolve(name + "-ubyte.gz")))) {
        out.write(1);
      }
    }
    Files.writeString(folder.resolve("t10k-labels-idx1-ubyte.gz"), "<html>");
    assertThat(get("fashion-mnist").refused()).contains("t10k-labels-idx1-ubyte.gz is damaged");
    assertThat(get("mnist").refused()).contains("has no train-images");
    assertThat(into).isEmptyDirectory();
  }

  private Shell get(String... sets) {
    return Shell.of("datasets/get", "--mirror", mirror, "--into", into).with((Object[]) sets);
  }
}
