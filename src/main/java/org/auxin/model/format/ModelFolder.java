package org.auxin.model.format;

import com.google.gson.JsonObject;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.table.encode.InputSpec;

/** Turns a {@link StoredModel} into the files of a model folder and back, on any file system. */
public final class ModelFolder {
  public static final String MODEL = "model.json";
  public static final String WEIGHTS = "weights.safetensors";
  public static final String METRICS = "metrics.json";

  private static final String FORMAT = "auxin";
  private static final FormatVersion VERSION = new FormatVersion("model", 1, 6);
  private static final List<String> COMMON_ENTRIES =
      List.of("format", "formatVersion", "kind", "seed", "settings", "input", "checksums");

  private ModelFolder() {}

  /** Reads a file of the folder, and throws FileNotFoundException if there is none. */
  @FunctionalInterface
  public interface Source {
    byte[] read(String name) throws IOException;
  }

  /** The folder's files by name. */
  public static Map<String, byte[]> files(StoredModel model) {
    byte[] weights = Safetensors.write(model.weights());
    JsonObject json = new JsonObject();
    json.addProperty("format", FORMAT);
    json.addProperty("formatVersion", version(model));
    json.addProperty("kind", model.kind());
    json.addProperty("seed", model.seed());
    json.add("settings", Json.GSON.toJsonTree(model.settings().asMap()));
    if (!model.spec().isEmpty()) {
      json.add("input", Json.object(model.spec().toJson()));
    }
    model.detailsObject().asMap().forEach(json::add);
    JsonObject checksums = new JsonObject();
    checksums.addProperty(MODEL, checksum(json));
    checksums.addProperty(WEIGHTS, checksum(weights));
    json.add("checksums", checksums);

    Map<String, byte[]> files = new LinkedHashMap<>();
    files.put(WEIGHTS, weights);
    files.put(METRICS, model.metrics().getBytes(StandardCharsets.UTF_8));
    files.put(MODEL, Json.text(json).getBytes(StandardCharsets.UTF_8));
    return files;
  }

  /** A model gets the oldest version that can hold it, so that earlier releases can open it too. */
  private static int version(StoredModel model) {
    List<Predicate<StoredModel>> needs =
        List.of(
            StoredHash::needsVersion2,
            StoredNetwork::needsVersion3,
            StoredGraph::needsVersion4,
            StoredNetwork::needsVersion5,
            StoredNetwork::needsVersion6);
    return IntStream.range(0, needs.size())
        .filter(i -> needs.get(i).test(model))
        .map(i -> i + 2)
        .max()
        .orElse(1);
  }

  /** Reads a folder on the local file system. */
  public static StoredModel read(Path folder) throws IOException {
    return read(
        folder.toString(),
        name -> {
          Path file = folder.resolve(name);
          if (!Files.isRegularFile(file)) {
            throw new FileNotFoundException(file.toString());
          }
          return Files.readAllBytes(file);
        });
  }

  /** Reads and verifies a folder; {@code where} names it in errors. */
  public static StoredModel read(String where, Source source) throws IOException {
    byte[] description;
    try {
      description = source.read(MODEL);
    } catch (FileNotFoundException e) {
      throw UserException.of(
          "%s is not a model folder: it has no %s. Name the folder that training wrote; in a saved CrossValidatorModel that is bestModel, and in a pipeline one of its stages.",
          where, MODEL);
    }
    try {
      return verified(where, parse(description), source);
    } catch (UserException e) {
      throw e;
    } catch (FileNotFoundException e) {
      throw corrupt(where, WEIGHTS + " is missing");
    } catch (RuntimeException e) {
      throw corrupt(where, MODEL + " cannot be understood");
    }
  }

  /** Whether the text of a model.json is Auxin's, even if it is damaged further on. */
  public static boolean isOurs(byte[] description) {
    return new String(description, StandardCharsets.UTF_8)
        .replaceAll("\\s", "")
        .contains("\"format\":\"" + FORMAT + "\"");
  }

  /** Refuses a model that the caller cannot use. */
  public static StoredModel expect(String kind, StoredModel model, String where) {
    if (!model.kind().equals(kind)) {
      throw UserException.of(
          "%s holds a %s model, but this needs a %s model. Train one with %s.",
          where,
          model.kind(),
          kind,
          kind.equals(StoredClusters.KIND) ? "KMeansEstimator" : "'auxin train " + kind + "'");
    }
    return model;
  }

  private static StoredModel verified(String where, JsonObject json, Source source)
      throws IOException {
    if (!json.has("format") || !FORMAT.equals(json.get("format").getAsString())) {
      throw UserException.of(
          "The %s in %s is not Auxin's. Name the folder that training wrote.", MODEL, where);
    }
    VERSION.check(json.get("formatVersion").getAsInt(), where);
    JsonObject checksums = json.remove("checksums").getAsJsonObject();
    if (!checksum(json).equals(checksums.get(MODEL).getAsString())) {
      throw corrupt(where, MODEL + " does not match its checksum");
    }
    byte[] weights = source.read(WEIGHTS);
    if (!checksum(weights).equals(checksums.get(WEIGHTS).getAsString())) {
      throw corrupt(where, WEIGHTS + " does not match its checksum");
    }
    Map<String, String> settings = new TreeMap<>();
    json.getAsJsonObject("settings").asMap().forEach((k, v) -> settings.put(k, v.getAsString()));
    JsonObject details = json.deepCopy();
    COMMON_ENTRIES.forEach(details::remove);
    return new StoredModel(
        json.get("kind").getAsString(),
        json.get("seed").getAsLong(),
        new Settings(settings),
        details.toString(),
        InputSpec.fromJson(json.has("input") ? json.get("input").toString() : ""),
        Safetensors.read(weights),
        metrics(source));
  }

  /** The model works without its metrics, so a deployment may leave them out. */
  private static String metrics(Source source) throws IOException {
    try {
      return new String(source.read(METRICS), StandardCharsets.UTF_8);
    } catch (FileNotFoundException e) {
      return "{}\n";
    }
  }

  private static JsonObject parse(byte[] description) {
    return Json.object(new String(description, StandardCharsets.UTF_8));
  }

  private static UserException corrupt(String where, String cause) {
    return UserException.of(
        "The model in %s is corrupt: %s. Copy it again from its source, or train it again.",
        where, cause);
  }

  /** Of the compact text, so that line endings and indentation do not matter. */
  private static String checksum(JsonObject json) {
    return checksum(json.toString().getBytes(StandardCharsets.UTF_8));
  }

  private static String checksum(byte[] bytes) {
    try {
      return "sha256:"
          + HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
