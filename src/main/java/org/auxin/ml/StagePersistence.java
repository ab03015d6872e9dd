package org.auxin.ml;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.Identifiable$;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWriter;
import org.auxin.error.UserException;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/**
 * Saves and loads pipeline stages. A saved stage is an ordinary model folder plus the {@code
 * metadata} file by which Spark's Pipeline finds its class and params.
 */
final class StagePersistence {
  private static final String METADATA = "metadata/part-00000";

  private StagePersistence() {}

  static String newUid(String prefix) {
    return Identifiable$.MODULE$.randomUID(prefix);
  }

  /**
   * Writes a stage's params beside its own files, whole or not at all.
   *
   * @param files given the writer's option {@code input}, which is empty unless set
   */
  static MLWriter writer(Params stage, Function<String, Map<String, byte[]>> files) {
    return new MLWriter() {
      private String input = "";

      @Override
      public MLWriter option(String key, String value) {
        input = key.equalsIgnoreCase("input") ? value : input;
        return super.option(key, value);
      }

      // Spark's own save deletes whatever is at the path before it writes.
      @Override
      public void save(String path) throws IOException {
        Map<String, byte[]> all = new LinkedHashMap<>(files.apply(input));
        all.put(METADATA, metadata(stage, sparkSession().version()));
        try {
          Output.folder(new Storage(sparkSession()), path, shouldOverwrite()).writeFiles(all);
        } catch (UserException mistake) {
          throw new CallerMessages(List.of()).reworded(mistake);
        }
      }

      // Spark Connect keeps its models on the server's disk by this. Spark 3.5 has no such method.
      @SuppressWarnings({"MissingOverride", "UnusedMethod"})
      public void saveToLocal(String path) throws IOException {
        save("file:" + path);
      }

      @Override
      public void saveImpl(String path) {
        throw new UnsupportedOperationException("save does the writing");
      }
    };
  }

  static <E extends Params> MLReader<E> estimatorReader(Function<String, E> withUid) {
    return reader(
        (storage, path) -> {
          JsonObject metadata =
              readMetadata(storage, path)
                  .orElseThrow(
                      () -> UserException.of("%s holds no saved estimator. Check the path.", path));
          return withParams(withUid.apply(metadata.get("uid").getAsString()), metadata);
        });
  }

  static <M extends Params> MLReader<M> modelReader(
      String kind, BiFunction<String, StoredModel, M> create) {
    return reader(
        (storage, path) -> {
          StoredModel stored = storage.readModel(path, kind);
          return readMetadata(storage, path)
              .map(saved -> withParams(create.apply(saved.get("uid").getAsString(), stored), saved))
              .orElseGet(() -> create.apply(newUid(kind), stored));
        });
  }

  /** Loads a stage from storage. */
  private interface Loader<T> {
    T load(Storage storage, String path) throws IOException;
  }

  private static <T> MLReader<T> reader(Loader<T> loader) {
    // With a diamond, Java would insist that every method overrides one, which Spark 3.5 lacks.
    return new MLReader<T>() {
      // The counterpart of saveToLocal.
      @SuppressWarnings({"MissingOverride", "UnusedMethod"})
      public T loadFromLocal(String path) {
        return load("file:" + path);
      }

      @Override
      public T load(String path) {
        try {
          return loader.load(new Storage(sparkSession()), path);
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    };
  }

  private static byte[] metadata(Params stage, String sparkVersion) {
    JsonObject values = new JsonObject();
    for (Param<?> param : stage.params()) {
      if (stage.isSet(param)) {
        values.add(param.name(), JsonParser.parseString(encode(stage, param)));
      }
    }
    JsonObject metadata = new JsonObject();
    metadata.addProperty("class", stage.getClass().getName());
    metadata.addProperty("timestamp", System.currentTimeMillis());
    metadata.addProperty("sparkVersion", sparkVersion);
    metadata.addProperty("uid", stage.uid());
    metadata.add("paramMap", values);
    metadata.add("defaultParamMap", new JsonObject());
    return (metadata + "\n").getBytes(StandardCharsets.UTF_8);
  }

  private static Optional<JsonObject> readMetadata(Storage storage, String path)
      throws IOException {
    try {
      byte[] text = storage.read(new Path(storage.resolve(path), METADATA));
      return Optional.of(Json.object(new String(text, StandardCharsets.UTF_8)));
    } catch (FileNotFoundException e) {
      return Optional.empty();
    } catch (RuntimeException e) {
      throw UserException.of(
          "The stage in %s is corrupt: %s cannot be understood. Copy it again from its source.",
          path, METADATA);
    }
  }

  private static <S extends Params> S withParams(S stage, JsonObject metadata) {
    metadata
        .getAsJsonObject("paramMap")
        .asMap()
        .forEach((name, value) -> decode(stage, stage.getParam(name), value.toString()));
    return stage;
  }

  private static <T> String encode(Params stage, Param<T> param) {
    return param.jsonEncode(stage.getOrDefault(param));
  }

  private static <T> void decode(Params stage, Param<T> param, String json) {
    stage.set(param, param.jsonDecode(json));
  }
}
