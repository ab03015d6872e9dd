package org.auxin.ml;

import java.util.Arrays;
import java.util.HexFormat;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.additive.AdditiveQuantizer;
import org.auxin.hashing.search.RankingFlags;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.BundleFormat;
import org.auxin.spark.rows.FeatureColumn;
import org.jspecify.annotations.Nullable;

/**
 * Trained hash codes. {@link #transform} adds a binary column of codes in FAISS's bit order, and
 * {@link #search} joins each query to its nearest rows.
 */
public final class HashModel extends AuxinModel<HashModel> {
  static final String OUTPUT_DOC = "the binary column of codes";

  /** The key under which a column of codes names the model that made them. */
  static final String ENCODED_BY = "auxin.model";

  private static final long serialVersionUID = 1L;

  private transient @Nullable CodeModel opened;
  private final Param<String> outputCol;
  private final Param<String> idCol;
  private final Param<String> queryIdCol;
  private final Param<String> rank;
  private final IntParam rerank;

  /**
   * An empty model, which Spark Connect needs to find the class. Use {@code fit} or {@link #load}.
   */
  public HashModel() {
    this(StagePersistence.newUid("hash"), StoredModel.NONE);
  }

  HashModel(String uid, StoredModel stored) {
    super(uid, stored);
    outputCol = new Param<>(uid, "outputCol", OUTPUT_DOC);
    idCol =
        new Param<>(
            uid, "idCol", "the column that names rows in a search; positions if it is absent");
    queryIdCol = new Param<>(uid, "queryIdCol", SearchColumns.QUERY_ID_DOC);
    rank = FlagParams.text(this, RankingFlags.RANK);
    rerank = FlagParams.integer(this, RankingFlags.RERANK);
    setDefault(outputCol, "code");
    setDefault(idCol, "id");
    setDefault(queryIdCol, "");
  }

  public static MLReader<HashModel> read() {
    return StagePersistence.modelReader(StoredHash.KIND, HashModel::new);
  }

  public static HashModel load(String path) {
    return read().load(path);
  }

  public int bits() {
    return codeModel().bits();
  }

  public int numFeatures() {
    return codeModel().width();
  }

  public Param<String> outputCol() {
    return outputCol;
  }

  public String getOutputCol() {
    return getOrDefault(outputCol);
  }

  public HashModel setOutputCol(String value) {
    return with(outputCol, value);
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  public HashModel setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> queryIdCol() {
    return queryIdCol;
  }

  public String getQueryIdCol() {
    return getOrDefault(queryIdCol);
  }

  /**
   * Sets the column that names the queries, which they must then have. By default it is the one
   * called as the base's is, or else {@code id}, or else they go by their positions.
   */
  public HashModel setQueryIdCol(String value) {
    return with(queryIdCol, value);
  }

  public Param<String> rank() {
    return rank;
  }

  public String getRank() {
    return getOrDefault(rank);
  }

  public HashModel setRank(String value) {
    return with(rank, value);
  }

  public IntParam rerank() {
    return rerank;
  }

  public int getRerank() {
    return (Integer) getOrDefault(rerank);
  }

  public HashModel setRerank(int value) {
    return with(rerank, value);
  }

  @Override
  public Dataset<Row> transform(Dataset<?> data) {
    transformSchema(data.schema());
    FeatureColumn features = FeatureColumn.of(data.schema(), getFeaturesCol());
    Column code =
        functions
            .udf(new EncodeFunction(codeModel(), features), DataTypes.BinaryType)
            .apply(features.column());
    return data.select(functions.col("*"), code.as(getOutputCol(), codeMetadata()));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return withCodes(schema, getFeaturesCol(), getOutputCol(), codeMetadata());
  }

  /**
   * The k nearest rows of the base for each query, as the columns {@code query}, {@code rank} (from
   * 1), {@code id} and {@code distance}. Ties go to the lower id. The distance is a count of bits
   * under Hamming ranking, and otherwise the metric's that the model was trained for: an estimate,
   * or exact after reranking.
   *
   * @param base vectors, or the codes that {@link #transform} made of them
   */
  public Dataset<Row> search(Dataset<?> base, Dataset<?> queries, int k) {
    return new CallerMessages(RankingFlags.ALL)
        .call(
            () -> {
              SearchPlan.check(k, getRerank());
              SearchPlan plan =
                  new SearchPlan(codeModel(), SearchPlan.Ranking.named(getRank()), k, getRerank());
              return new HashSearch(this, plan).join(base, queries);
            });
  }

  /** As {@link #search}, but the true neighbours, found by comparing every pair of vectors. */
  public Dataset<Row> searchExactly(Dataset<?> base, Dataset<?> queries, int k) {
    return new CallerMessages(RankingFlags.ALL)
        .call(
            () -> {
              SearchPlan.check(k, 0);
              return new HashSearch(this, SearchPlan.exact(codeModel(), k)).join(base, queries);
            });
  }

  static StructType withCodes(
      StructType schema, String features, String output, Metadata metadata) {
    FeatureColumn.of(schema, features);
    if (Arrays.stream(schema.fieldNames()).anyMatch(output::equalsIgnoreCase)) {
      throw UserException.of(
          "The data already has a column named %s. Set another outputCol.", output);
    }
    return schema.add(output, DataTypes.BinaryType, true, metadata);
  }

  synchronized CodeModel codeModel() {
    if (opened == null) {
      opened = StoredHash.open(stored);
    }
    return opened;
  }

  /** The quantizer of a model with additive codes. */
  AdditiveQuantizer quantizer() {
    return (AdditiveQuantizer) codeModel();
  }

  String fingerprint() {
    return HexFormat.of().toHexDigits(Arrays.hashCode(BundleFormat.encode(codeModel().toBundle())));
  }

  private Metadata codeMetadata() {
    return new MetadataBuilder().putString(ENCODED_BY, fingerprint()).build();
  }

  @Override
  HashModel blank() {
    return new HashModel(uid(), stored);
  }
}
