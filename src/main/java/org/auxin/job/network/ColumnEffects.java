package org.auxin.job.network;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.correlation.SpearmansCorrelation;
import org.auxin.math.DoubleVectors;
import org.auxin.math.SparseMatrix;
import org.auxin.model.format.Head;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.means.ColumnKey;
import org.auxin.rounds.RowBlock;
import org.auxin.table.encode.CategoryFeatures;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.TableLayout;

/**
 * Which way each column of a table moves the predictions, from the explanations of a sample, for
 * the report.
 */
final class ColumnEffects {

  private static final int MAX_COLUMNS = 300;

  /** A category with fewer rows in the sample is not named. */
  private static final int MIN_ROWS_PER_CATEGORY = 5;

  private ColumnEffects() {}

  /**
   * The model, with {@code effects} in its metrics if it has one number or two classes to explain.
   *
   * @param sample training rows, with their label means from other folds
   */
  static StoredModel addedTo(StoredModel stored, RowBlock sample) {
    StoredNetwork network = new StoredNetwork(stored);
    Head head = network.head();
    TableLayout table = stored.spec().table().orElseThrow();
    if (head.targets().isSeveral()
        || network.labels().names().size() > 2
        || table.features.length > MAX_COLUMNS
        || sample.count() == 0
        || SavedNetwork.settles(network.model())) {
      return stored;
    }

    double[][] shares =
        network.explainer(outputs -> head.classifies() ? 1 : head.placeOfNumber(0)).of(sample);
    SparseMatrix features = ColumnKey.nonZeros(sample.rows());
    JsonArray effects = new JsonArray();
    for (ColumnEncoding column : table.features) {
      int place = 1 + effects.size();
      double[] own = Arrays.stream(shares).mapToDouble(row -> row[place]).toArray();
      JsonObject effect = new JsonObject();
      effect.addProperty("column", column.name);
      effect.add("size", Json.number(Arrays.stream(own).map(Math::abs).average().orElseThrow()));
      Optional<CategoryFeatures> categories = table.categories(column.name);
      if (categories.isPresent()) {
        addCategories(categories.get(), features, own, effect);
      } else if (column.isOrdered() && own.length > 1) {
        double[] values =
            DoubleVectors.widened(ColumnKey.values(features, table.start(column.name)));
        effect.add("correlation", Json.number(new SpearmansCorrelation().correlation(values, own)));
      }
      effects.add(effect);
    }
    JsonObject metrics = Json.object(stored.metrics());
    metrics.add("effects", effects);
    return new StoredModel(
        stored.kind(),
        stored.seed(),
        stored.settings(),
        stored.details(),
        stored.spec(),
        stored.weights(),
        Json.text(metrics));
  }

  /** Names the categories whose rows have the highest and the lowest mean share. */
  private static void addCategories(
      CategoryFeatures categories, SparseMatrix features, double[] shares, JsonObject effect) {
    TreeMap<Double, String> byMean = new TreeMap<>();
    for (int i = 0; i < categories.names().size(); i++) {
      float[] flags = ColumnKey.values(features, categories.first() + i);
      DoubleSummaryStatistics own =
          IntStream.range(0, flags.length)
              .filter(row -> flags[row] != 0)
              .mapToDouble(row -> shares[row])
              .summaryStatistics();
      if (own.getCount() >= MIN_ROWS_PER_CATEGORY) {
        byMean.put(own.getAverage(), categories.names().get(i));
      }
    }
    if (byMean.size() > 1) {
      effect.addProperty("highest", byMean.lastEntry().getValue());
      effect.addProperty("lowest", byMean.firstEntry().getValue());
    }
  }
}
