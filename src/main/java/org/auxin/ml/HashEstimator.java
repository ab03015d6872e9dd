package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.hashing.train.HashFlags;
import org.auxin.job.hash.HashCodes;
import org.auxin.job.hash.HashJob;
import org.auxin.job.plan.HashTrials;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.jspecify.annotations.Nullable;

/**
 * Learns codes for similarity search: binary ones by ParMAC (Carreira-Perpiñán and Alizadeh), or
 * additive ones. The params match the flags of {@code auxin train hash}.
 */
public final class HashEstimator extends AuxinEstimator<HashEstimator, HashModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> outputCol;
  private final IntParam bits;
  private final Param<String> codes;
  private final Param<String> metric;
  private final Param<String> encoder;
  private final Param<String> init;
  private final Param<String> initialModel;

  public HashEstimator() {
    this(StagePersistence.newUid(StoredHash.KIND));
  }

  public HashEstimator(String uid) {
    super(uid);
    outputCol = text("outputCol", HashModel.OUTPUT_DOC, "code");
    bits = FlagParams.integer(this, HashFlags.BITS);
    codes = FlagParams.text(this, HashFlags.CODES);
    metric = FlagParams.text(this, HashFlags.METRIC);
    encoder = FlagParams.text(this, HashFlags.ENCODER);
    init = FlagParams.text(this, HashFlags.INIT);
    initialModel = FlagParams.text(this, HashFlags.CONTINUE_FROM);
  }

  public static MLReader<HashEstimator> read() {
    return StagePersistence.estimatorReader(HashEstimator::new);
  }

  public static HashEstimator load(String path) {
    return read().load(path);
  }

  public Param<String> outputCol() {
    return outputCol;
  }

  public String getOutputCol() {
    return getOrDefault(outputCol);
  }

  /** Names the binary column of codes; by default {@code code}. */
  public HashEstimator setOutputCol(String value) {
    return with(outputCol, value);
  }

  public IntParam bits() {
    return bits;
  }

  public int getBits() {
    return (Integer) getOrDefault(bits);
  }

  /** Sets the length of a code. */
  public HashEstimator setBits(int value) {
    return with(bits, value);
  }

  public Param<String> codes() {
    return codes;
  }

  public String getCodes() {
    return getOrDefault(codes);
  }

  /** Chooses the kind of codes: {@code hashed}, {@code optimized} or {@code additive}. */
  public HashEstimator setCodes(String value) {
    return with(codes, value);
  }

  public Param<String> metric() {
    return metric;
  }

  public String getMetric() {
    return getOrDefault(metric);
  }

  /** Chooses the distance: {@code l2}, {@code cosine} or {@code dot}. */
  public HashEstimator setMetric(String value) {
    return with(metric, value);
  }

  public Param<String> encoder() {
    return encoder;
  }

  public String getEncoder() {
    return getOrDefault(encoder);
  }

  /** Chooses the hash functions: {@code linear} or {@code rbf}. */
  public HashEstimator setEncoder(String value) {
    return with(encoder, value);
  }

  public Param<String> init() {
    return init;
  }

  public String getInit() {
    return getOrDefault(init);
  }

  /** Chooses the codes that training starts from, such as {@code itq} or {@code pca}. */
  public HashEstimator setInit(String value) {
    return with(init, value);
  }

  public Param<String> initialModel() {
    return initialModel;
  }

  public String getInitialModel() {
    return getOrDefault(initialModel);
  }

  /** Names the folder of a hash model to continue from. */
  public HashEstimator setInitialModel(String value) {
    return with(initialModel, value);
  }

  @Override
  public HashModel fit(Dataset<?> data) {
    transformSchema(data.schema());
    return train(() -> job(0).fit(data, null));
  }

  /** Trains on all the first rows, and judges rounds by searching them for the second. */
  public HashModel fit(Dataset<?> data, Dataset<?> validation) {
    transformSchema(data.schema());
    return train(() -> job(0).fit(data, validation));
  }

  /** Predicts the time of a fit on more workers, from short trials, as {@code auxin plan} does. */
  public Plan plan(Dataset<?> data) {
    return plan(data, null, 0);
  }

  /**
   * The same with any validation rows, and at most {@code trialRows} in a trial; 0 means 100,000.
   */
  public Plan plan(Dataset<?> data, @Nullable Dataset<?> validation, int trialRows) {
    return new Plan(run(() -> new HashTrials(job(trialRows)).run(data, validation)));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (getInitialModel().isEmpty()) {
      requireVectors(schema);
    }
    return HashCodes.withCodes(schema, getOutputCol(), Metadata.empty());
  }

  @Override
  Settings settings() {
    return job(0).settings();
  }

  private HashJob job(int trialRows) {
    return new HashJob(
        arguments().with(CommonFlags.TRIAL_ROWS, trialRows), getFeaturesCol(), progress());
  }

  @Override
  List<Flag<?>> ownFlags() {
    return HashFlags.ALL;
  }

  @Override
  HashModel model(StoredModel stored) {
    return new HashModel(uid(), stored);
  }
}
