package org.auxin.model.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Optional;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.table.encode.InputSpec;

class ModelFolderTest {
  private final StoredModel model =
      new StoredModel(
          "hash",
          -7,
          Settings.parse("a.b=c"),
          "{\"labels\":[\"größe\",\"<b>\"],\"factor\":1.0E-20}",
          new InputSpec(3),
          new Bundle()
              .put("w", new Matrix(new float[] {1, 2, 3, 4, 5, 6}, 0, 2, 3))
              .putCount("n", 9),
          "{}\n");
  private final Map<String, byte[]> files = ModelFolder.files(model);

  @Example
  void comesBackWholeEvenWithWindowsLineEnds() throws IOException {
    edit("\n", "\r\n");
    StoredModel read = read();
    assertThat(read).usingRecursiveComparison().ignoringFields("weights").isEqualTo(model);
    assertThat(BundleFormat.encode(read.weights())).isEqualTo(BundleFormat.encode(model.weights()));
  }

  @Example
  void theWeightsFollowTheSafetensorsLayout() {
    ByteBuffer file =
        ByteBuffer.wrap(files.get(ModelFolder.WEIGHTS)).order(ByteOrder.LITTLE_ENDIAN);
    int header = (int) file.getLong();
    assertThat(new String(file.array(), 8, header, StandardCharsets.UTF_8).strip())
        .isEqualTo(
            "{\"n\":{\"dtype\":\"I64\",\"shape\":[1],\"data_offsets\":[0,8]},\"w\":{\"dtype\":\"F32\",\"shape\":[2,3],\"data_offsets\":[8,32]}}");
    assertThat(file.getFloat(8 + header + 8 + 4)).isEqualTo(2);
    assertThat(file.capacity()).isEqualTo(8 + header + 32);
  }

  @Example
  void tooNewTooOldAndCorruptAreDifferentMessages() {
    edit("\"formatVersion\": 1", "\"formatVersion\": 99");
    assertThatThrownBy(this::read).hasMessageContaining("too new").hasMessageContaining("Upgrade");
    edit("\"formatVersion\": 99", "\"formatVersion\": 0");
    assertThatThrownBy(this::read).hasMessageContaining("too old");
    edit("\"formatVersion\": 0", "\"formatVersion\": 1");
    edit("<b>", "<i>");
    assertThatThrownBy(this::read).hasMessageContaining("corrupt: model.json");
    edit("<i>", "<b>");
    files.remove(ModelFolder.WEIGHTS);
    assertThatThrownBy(this::read).hasMessageContaining("corrupt: weights.safetensors is missing");
  }

  @Property(seed = "1", tries = 300)
  void anyAlteredByteIsRefused(@ForAll boolean inWeights, @ForAll @IntRange(max = 9999) int place) {
    byte[] file = files.get(inWeights ? ModelFolder.WEIGHTS : ModelFolder.MODEL);
    file[place % file.length] ^= 4;
    assertThatThrownBy(this::read).isInstanceOf(UserException.class);
    file[place % file.length] ^= 4;
  }

  private void edit(String from, String to) {
    String text = new String(files.get(ModelFolder.MODEL), StandardCharsets.UTF_8);
    assertThat(text).contains(from);
    files.put(ModelFolder.MODEL, text.replace(from, to).getBytes(StandardCharsets.UTF_8));
  }

  private StoredModel read() throws IOException {
    return ModelFolder.read(
        "there",
        name -> Optional.ofNullable(files.get(name)).orElseThrow(FileNotFoundException::new));
  }
}
