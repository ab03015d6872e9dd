package org.auxin.hashing.search;

import java.io.Serializable;
import org.auxin.error.UserException;
import org.auxin.hashing.CodeModel;

/**
 * The request of a search.
 *
 * @param rerank how many of the nearest codes to order again by their vectors; 0 for none
 */
public record SearchPlan(CodeModel model, Ranking ranking, int k, int rerank)
    implements Serializable {
  private static final int MAX_NEIGHBOURS = 100_000;

  /**
   * The further rows that an exact search measures again in double precision. The first pass errs
   * by up to (w + 16) 2^-24 of the two squared lengths about the model's mean, at a width of w. So
   * the result is exact unless more rows than this lie within twice that of the k-th distance, as
   * in a crowd of near copies; any that is missed is then at most so much nearer than one that is
   * given. No count can rule that out. The scan of {@code knn} has a bound that does.
   */
  private static final int ROUNDING_MARGIN = 32;

  /** Refuses a ranking that the model's codes cannot give. */
  public SearchPlan {
    if (ranking == Ranking.HAMMING && model.whyNotHamming().isPresent()) {
      throw UserException.of(
          "--rank hamming does not suit this model: %s. Use --rank asymmetric.",
          model.whyNotHamming().get());
    }
  }

  /** The order of the first pass. */
  public enum Ranking {
    ASYMMETRIC,
    HAMMING,
    VECTORS;

    /** One of the two rankings of codes, by the name that users give. */
    public static Ranking named(String name) {
      if (!name.equalsIgnoreCase("asymmetric") && !name.equalsIgnoreCase("hamming")) {
        throw UserException.of("--rank cannot be '%s'. The choices are asymmetric, hamming.", name);
      }
      return name.equalsIgnoreCase("hamming") ? HAMMING : ASYMMETRIC;
    }
  }

  /** The true nearest neighbours; the model supplies only its scaling. */
  public static SearchPlan exact(CodeModel model, int k) {
    return new SearchPlan(model, Ranking.VECTORS, k, k + ROUNDING_MARGIN);
  }

  public static void check(int k, int rerank) {
    if (k < 1 || k > MAX_NEIGHBOURS) {
      throw UserException.of("--k cannot be %d: it is from 1 to %,d.", k, MAX_NEIGHBOURS);
    }
    if (rerank != 0 && (rerank < k || rerank > MAX_NEIGHBOURS)) {
      throw UserException.of(
          "--rerank cannot be %d: it is from --k, which is %d, to %,d.", rerank, k, MAX_NEIGHBOURS);
    }
  }

  /** The rows that the first pass keeps for each query. */
  public int shortlist() {
    return Math.max(k, rerank);
  }

  public boolean needsVectors() {
    return rerank > 0;
  }
}
