package org.auxin.ml;

import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.search.RankingFlags;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.job.evaluate.HashEvaluation;
import org.auxin.job.hash.HashCodes;
import org.auxin.job.search.HashSearch;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.jspecify.annotations.Nullable;

/**
 * Trained hash codes. {@link #transform} adds a binary column of codes in FAISS's bit order, and
 * {@link #search} joins each query to its nearest rows.
 */
public final class HashModel extends AuxinModel<HashModel> {
  static final String OUTPUT_DOC = "the binary column of codes";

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
    outputCol = text("outputCol", OUTPUT_DOC, "code");
    idCol =
        text("idCol", "the column that names rows in a search; positions if it is absent", "id");
    queryIdCol = text("queryIdCol", KnnJoin.QUERY_ID_DOC, "");
    rank = FlagParams.text(this, RankingFlags.RANK);
    rerank = FlagParams.integer(this, RankingFlags.RERANK);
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

  /** Names the binary column of codes; by default {@code code}. */
  public HashModel setOutputCol(String value) {
    return with(outputCol, value);
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  /** Names the column that names rows in a search; without it they go by their positions. */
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

  /** Chooses how a search ranks codes: {@code asymmetric} or {@code hamming}. */
  public HashModel setRank(String value) {
    return with(rank, value);
  }

  public IntParam rerank() {
    return rerank;
  }

  public int getRerank() {
    return (Integer) getOrDefault(rerank);
  }

  /** Sets how many candidates get their exact distance; 0 for none. */
  public HashModel setRerank(int value) {
    return with(rerank, value);
  }

  @Override
  public Dataset<Row> transform(Dataset<?> data) {
    return messages().call(() -> codes().addTo(data));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return codes().addedTo(schema);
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
    return messages().call(() -> search(k).join(base, queries));
  }

  /** As {@link #search}, but the true neighbours, found by comparing every pair of vectors. */
  public Dataset<Row> searchExactly(Dataset<?> base, Dataset<?> queries, int k) {
    return messages()
        .call(
            () -> {
              SearchPlan.check(k, 0);
              return search(SearchPlan.exact(codeModel(), k)).join(base, queries);
            });
  }

  /**
   * The precision and recall of {@link #search} at k = 100, for up to about 1,000 queries taken out
   * of the base.
   */
  public Evaluation evaluate(Dataset<?> base) {
    return evaluate(base, null, 100, null);
  }

  /**
   * The same for any queries and k, as {@code auxin evaluate} gives it.
   *
   * @param queries null to take them out of the base
   * @param truth their true neighbours, as {@code query, rank, id}; null to compute them
   */
  public Evaluation evaluate(
      Dataset<?> base, @Nullable Dataset<?> queries, int k, @Nullable Dataset<?> truth) {
    return evaluation(() -> new HashEvaluation(search(k)).measure(base, queries, truth));
  }

  @Override
  CallerMessages messages() {
    return new CallerMessages(RankingFlags.ALL)
        .naming("--query-id", "queryIdCol")
        .naming("--queries", "queries");
  }

  private HashSearch search(int k) {
    SearchPlan.check(k, getRerank());
    return search(new SearchPlan(codeModel(), SearchPlan.Ranking.named(getRank()), k, getRerank()));
  }

  private HashSearch search(SearchPlan plan) {
    return new HashSearch(codes(), FlagParams.name(this, idCol), getQueryIdCol(), plan);
  }

  private HashCodes codes() {
    return new HashCodes(codeModel(), input(), getOutputCol());
  }

  synchronized CodeModel codeModel() {
    if (opened == null) {
      opened = StoredHash.open(stored);
    }
    return opened;
  }

  @Override
  HashModel blank() {
    return new HashModel(uid(), stored);
  }
}
