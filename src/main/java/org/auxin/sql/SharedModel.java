package org.auxin.sql;

import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.rounds.Progress;
import org.auxin.spark.BlasCheck;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.storage.Storage;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A saved model as SQL functions use it. It travels as a broadcast, so an executor fetches and
 * builds it once for all its tasks and queries.
 */
final class SharedModel implements Serializable {

  /** Spark's cleaner frees a broadcast once it has left this cache and no query holds it. */
  private static final int MAX_CACHED = 8;

  private static final Map<Key, Handle> RECENT = new LinkedHashMap<>(MAX_CACHED, 1, true);

  /**
   * The description has the checksum of the weights, so a model that was replaced is read again.
   */
  private record Key(String application, String description) {}

  /** The driver's side of a model: its broadcast, and the expressions that refer to that. */
  static final class Handle {
    private static final int MAX_TEMPLATES = 64;

    private final Shared<SharedModel> broadcast;
    private final Map<ModelFunction.Signature, CallTemplate> templates =
        new LinkedHashMap<>(MAX_TEMPLATES, 1, true);

    private Handle(Shared<SharedModel> broadcast) {
      this.broadcast = broadcast;
    }

    Shared<SharedModel> broadcast() {
      return broadcast;
    }

    SharedModel model() {
      return broadcast.get();
    }

    /** The template of earlier calls with this signature, or else a new one. */
    synchronized CallTemplate template(
        ModelFunction.Signature signature, Supplier<CallTemplate> fresh) {
      CallTemplate template = templates.computeIfAbsent(signature, unseen -> fresh.get());
      templates.keySet().removeIf(other -> templates.size() > MAX_TEMPLATES);
      return template;
    }
  }

  private final StoredModel stored;
  private final Queue<BatchEncoder> idle = new ConcurrentLinkedQueue<>();
  private transient @Nullable StoredNetwork network;
  private transient @Nullable CodeModel codes;

  private SharedModel(StoredModel stored) {
    this.stored = stored;
  }

  static synchronized Handle of(SparkSession spark, String path) {
    Storage storage = new Storage(spark);
    try {
      Path description = new Path(storage.resolve(path), ModelFolder.MODEL);
      String text =
          storage.exists(description)
              ? new String(storage.read(description), StandardCharsets.UTF_8)
              : "";
      Key key = new Key(spark.sparkContext().applicationId(), text);
      Handle shared = RECENT.get(key);
      if (shared == null) {
        Logger log = LoggerFactory.getLogger(SharedModel.class);
        BlasCheck.warn(spark.sparkContext(), new Progress(log::info, log::warn));
        shared =
            new Handle(Shared.of(spark.sparkContext(), new SharedModel(storage.readModel(path))));
        RECENT.put(key, shared);
        RECENT.keySet().removeIf(other -> RECENT.size() > MAX_CACHED);
      }

      return shared;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  InputSpec spec() {
    return stored.spec();
  }

  boolean isNetwork() {
    return stored.kind().equals(StoredNetwork.KIND);
  }

  /** Refuses a model of another kind. */
  void expect(String kind, String path) {
    ModelFolder.expect(kind, stored, path);
  }

  synchronized StoredNetwork network() {
    if (network == null) {
      network = new StoredNetwork(stored);
    }
    return network;
  }

  synchronized CodeModel codes() {
    if (codes == null) {
      codes = StoredHash.open(stored);
    }
    return codes;
  }

  byte[] encode(org.auxin.math.Row vector) {
    BatchEncoder encoder = Objects.requireNonNullElseGet(idle.poll(), () -> codes().encoder(1));
    byte[] code = encoder.encode(vector);
    idle.add(encoder);
    return code;
  }
}
