package org.auxin.ml;

import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.train.HashBlock;
import org.auxin.hashing.train.HashConfig;
import org.auxin.hashing.train.HashMethods;
import org.auxin.model.format.StoredHash;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.RowBlocks;
import org.auxin.spark.Scratch;
import org.auxin.spark.SparkFit;
import org.jspecify.annotations.Nullable;

/**
 * Learns binary codes for similarity search, by ParMAC (Carreira-Perpiñán and Alizadeh). The params
 * match the flags of {@code auxin train hash}.
 */
public final class HashEstimator extends AuxinEstimator<HashEstimator, HashModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> outputCol;
  private final IntParam bits;
  private final Param<String> codes;
  private final Param<String> encoder;
  private final Param<String> init;
  private final Param<String> initialModel;

  public HashEstimator() {
    this(StagePersistence.newUid(StoredHash.KIND));
  }

  public HashEstimator(String uid) {
    super(uid);
    outputCol = new Param<>(uid, "outputCol", HashModel.OUTPUT_DOC);
    bits = new IntParam(uid, "bits", "the length of a code, from 8 to 256");
    codes = new Param<>(uid, "codes", String.join(" or ", HashMethods.CODES.names()));
    encoder = new Param<>(uid, "encoder", String.join(" or ", HashMethods.ENCODER.names()));
    init = new Param<>(uid, "init", "the start: " + String.join(" or ", HashMethods.INIT.names()));
    initialModel =
        new Param<>(uid, "initialModel", "the folder of a model to continue from; empty for none");
    setDefault(outputCol, "code");
    setDefault(bits, 64);
    setDefault(codes, HashMethods.CODES.defaultName());
    setDefault(encoder, HashMethods.ENCODER.defaultName());
    setDefault(init, HashMethods.INIT.defaultName());
    setDefault(initialModel, "");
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

  public HashEstimator setOutputCol(String value) {
    return with(outputCol, value);
  }

  public IntParam bits() {
    return bits;
  }

  public int getBits() {
    return (Integer) getOrDefault(bits);
  }

  public HashEstimator setBits(int value) {
    return with(bits, value);
  }

  public Param<String> codes() {
    return codes;
  }

  public String getCodes() {
    return getOrDefault(codes);
  }

  public HashEstimator setCodes(String value) {
    return with(codes, value);
  }

  public Param<String> encoder() {
    return encoder;
  }

  public String getEncoder() {
    return getOrDefault(encoder);
  }

  public HashEstimator setEncoder(String value) {
    return with(encoder, value);
  }

  public Param<String> init() {
    return init;
  }

  public String getInit() {
    return getOrDefault(init);
  }

  public HashEstimator setInit(String value) {
    return with(init, value);
  }

  public Param<String> initialModel() {
    return initialModel;
  }

  public String getInitialModel() {
    return getOrDefault(initialModel);
  }

  public HashEstimator setInitialModel(String value) {
    return with(initialModel, value);
  }

  @Override
  public HashModel fit(Dataset<?> data) {
    return train(data, null);
  }

  /** Trains on all the first rows, and judges rounds by searching them for the second. */
  public HashModel fit(Dataset<?> data, Dataset<?> validation) {
    return train(data, validation);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return HashModel.withCodes(schema, getFeaturesCol(), getOutputCol(), Metadata.empty());
  }

  @Override
  Settings settings() {
    if (!getInitialModel().isEmpty() && isSet(init)) {
      throw new UserException("--init and --continue-from both say where to start. Give one.");
    }
    // What a model to continue from is made of is known only once it has been read.
    return getInitialModel().isEmpty() ? settings(plan(null)) : Settings.parse(getOptions());
  }

  private Settings settings(HashConfig plan) {
    plan.check();
    return resolveOptions(plan.options())
        .with("bits", plan.bits())
        .with("codes", plan.codes())
        .with("encoder", plan.encoder())
        .with("init", plan.previous() == null ? plan.init() : "continued")
        .with("rounds", getRounds() < 0 ? "auto" : getRounds());
  }

  private HashModel train(Dataset<?> data, @Nullable Dataset<?> validation) {
    validate();
    transformSchema(data.schema());
    SparkSession spark = data.sparkSession();
    HashModel previous =
        getInitialModel().isEmpty()
            ? null
            : HashModel.read().session(spark).load(getInitialModel());
    HashConfig plan = plan(previous);
    SparkFit fit =
        newFit(
            spark,
            previous == null
                ? settings(plan)
                : settings(plan).with("initial-model", previous.fingerprint()),
            transportOn(spark));
    FeatureColumn features = FeatureColumn.of(data.schema(), getFeaturesCol());
    int width =
        previous == null
            ? SparkFit.unwrapped(() -> RowBlocks.width(data, features))
            : previous.numFeatures();
    if (width > HashConfig.MAX_FEATURES) {
      throw UserException.of(
          "The rows have %,d features, and hash codes take at most %,d. Reduce them first, by feature"
              + " hashing or selection.",
          width, HashConfig.MAX_FEATURES);
    }
    SparkFit.Result<BinaryAutoencoder> result =
        fit.run(scratch -> blocks(data, validation, width, scratch), plan::trainer);
    HashModel model =
        new HashModel(
            uid(),
            StoredHash.store(
                result.model(), getSeed(), fit.settings(), features.layout(), result.metrics()));
    return model.setFeaturesCol(getFeaturesCol()).setOutputCol(getOutputCol()).setParent(this);
  }

  private JavaRDD<HashBlock> blocks(
      Dataset<?> data, @Nullable Dataset<?> validation, int width, Scratch scratch) {
    JavaRDD<RowBlock> vectors = dealt(data, width, scratch);
    return validation == null
        ? vectors.map(HashBlock::new)
        : vectors
            .zip(dealt(validation, width, scratch))
            .map(pair -> new HashBlock(pair._1(), pair._2()));
  }

  private JavaRDD<RowBlock> dealt(Dataset<?> data, int width, Scratch scratch) {
    JavaRDD<RowBlock> pieces =
        RowBlocks.read(data, FeatureColumn.of(data.schema(), getFeaturesCol()), width);
    return RowBlocks.deal(
        pieces, width, partitionsOn(data.sparkSession()), RowBlocks.Placement.DEALT, scratch);
  }

  private HashConfig plan(@Nullable HashModel previous) {
    return new HashConfig(
        previous == null ? getBits() : Integer.parseInt(inherited(bits, previous)),
        HashMethods.CODES.find(previous == null ? getCodes() : inherited(codes, previous)).name(),
        HashMethods.ENCODER
            .find(previous == null ? getEncoder() : inherited(encoder, previous))
            .name(),
        HashMethods.INIT.find(getInit()).name(),
        getRounds(),
        getSeed(),
        Settings.parse(getOptions()),
        previous == null ? null : previous.autoencoder);
  }

  private <T> String inherited(Param<T> param, HashModel previous) {
    String value = String.valueOf(previous.settings().get(param.name()));
    if (isSet(param) && !value.equalsIgnoreCase(String.valueOf(getOrDefault(param)))) {
      throw UserException.of(
          "--%s is %s, but the model to continue from has %s. Leave the flag out, or train afresh.",
          param.name(), String.valueOf(getOrDefault(param)), value);
    }
    return value;
  }
}
