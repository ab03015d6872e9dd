package org.auxin.model.format;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Objects;
import org.auxin.error.UserException;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Tensor;

/**
 * Weights in the safetensors format, which NumPy and PyTorch can open: the length of a JSON header,
 * the header, and the little-endian values.
 */
final class Safetensors {
  private static final long MAX_BYTES = 2_000_000_000L;

  private Safetensors() {}

  static byte[] write(Bundle weights) {
    JsonObject header = new JsonObject();
    long end = 0;
    for (Map.Entry<String, Tensor> entry : weights.tensors().entrySet()) {
      Tensor tensor = entry.getValue();
      JsonObject place = new JsonObject();
      place.addProperty("dtype", tensor.type().name());
      place.add(
          "shape",
          tensor.columns() == 0
              ? array(tensor.length())
              : array(tensor.length() / tensor.columns(), tensor.columns()));
      place.add("data_offsets", array(end, end + tensor.bytes()));
      header.add(entry.getKey(), place);
      end += tensor.bytes();
    }
    if (end > MAX_BYTES) {
      throw UserException.of(
          "The weights take %,d bytes, over the limit of 2 GB. Choose a smaller model.", end);
    }
    byte[] text = header.toString().getBytes(StandardCharsets.UTF_8);
    int padded = (text.length + 7) / 8 * 8;
    ByteBuffer out = ByteBuffer.allocate(8 + padded + (int) end).order(ByteOrder.LITTLE_ENDIAN);
    out.putLong(padded).put(text);
    while (out.position() < 8 + padded) {
      out.put((byte) ' ');
    }
    for (Tensor tensor : weights.tensors().values()) {
      tensor.write(out);
      out.position(out.position() + (int) tensor.bytes());
    }
    return out.array();
  }

  /** Throws an unchecked exception, before any large allocation, if the file is malformed. */
  static Bundle read(byte[] file) {
    ByteBuffer in = ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN);
    int headerLength = Math.toIntExact(in.getLong());
    String header = new String(file, 8, headerLength, StandardCharsets.UTF_8);
    Bundle weights = new Bundle();
    for (Map.Entry<String, JsonElement> entry :
        JsonParser.parseString(header).getAsJsonObject().entrySet()) {
      JsonObject place = entry.getValue().getAsJsonObject();
      Tensor.Type type = Tensor.Type.valueOf(place.get("dtype").getAsString());
      JsonArray shape = place.getAsJsonArray("shape");
      JsonArray offsets = place.getAsJsonArray("data_offsets");
      int from = 8 + headerLength + offsets.get(0).getAsInt();
      int to = 8 + headerLength + offsets.get(1).getAsInt();
      Objects.checkFromToIndex(from, to, file.length);
      int columns = shape.size() == 2 ? shape.get(1).getAsInt() : 0;
      in.position(from);
      weights.put(entry.getKey(), Tensor.read(in, type, (to - from) / type.bytes, columns));
    }
    return weights;
  }

  private static JsonArray array(long... values) {
    JsonArray array = new JsonArray();
    for (long value : values) {
      array.add(value);
    }
    return array;
  }
}
