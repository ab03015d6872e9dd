package org.auxin.hashing.additive;

import java.io.ByteArrayOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SuperstepContext;
import org.auxin.search.VectorBatch;

/**
 * One round of additive training, in two supersteps. In the Z step each partition improves its own
 * rows' codes, and sends each piece's sums to that piece's owner. In the W step the owners solve
 * for the codebooks.
 */
public final class AdditiveStep<D> implements Serializable {

  /** The state's auxiliary coordinates Z: the codes of the training rows, one after another. */
  private static final String CODES = "additiveCodes";

  private final ScaledRows<D> rows;
  private final Codebooks codebooks;
  private final int tries;
  private final long salt;

  /**
   * The result of a round.
   *
   * @param squares the mean square of each rotated column
   * @param errors for each piece, the mean squared distance from a row to its code
   * @param changed the bytes a row that the Z step changed
   */
  public record Result(Codebooks codebooks, double[] squares, double[] errors, double changed) {
    public Bundle toBundle() {
      return codebooks
          .toBundle()
          .put("squares", squares)
          .put("errors", errors)
          .putNumber("changed", changed);
    }

    public static Result of(Bundle saved) {
      return new Result(
          Codebooks.of(saved),
          saved.doubles("squares"),
          saved.doubles("errors"),
          saved.number("changed"));
    }

    /**
     * The codebooks with Gaussian noise, which shakes codes out of poor minima (stochastic
     * relaxation). The noise in the sum of a piece's codewords has {@code level} times the variance
     * of the piece's error, and is spread over the columns as the rows' variance is.
     */
    public Codebooks shaken(double level, SplittableRandom random) {
      List<Piece> pieces = new ArrayList<>();
      for (Piece piece : codebooks.pieces()) {
        double[] deviations =
            Arrays.copyOfRange(squares, piece.firstColumn(), piece.firstColumn() + piece.width());
        double total = Math.max(Arrays.stream(deviations).sum(), Double.MIN_NORMAL);
        double variance = level * errors[pieces.size()] / piece.codebooks();
        Arrays.setAll(deviations, i -> Math.sqrt(variance * deviations[i] / total));
        Matrix words = piece.codewords().copy();
        for (int i = 0; i < words.size(); i++) {
          words.data[i] += (float) (deviations[i % words.columns] * random.nextGaussian());
        }
        pieces.add(piece.with(words));
      }
      return codebooks.with(pieces);
    }
  }

  /** A round whose Z step makes {@code tries} redraws a row under these codebooks. */
  public AdditiveStep(ScaledRows<D> rows, Codebooks codebooks, int tries, long seed, int round) {
    this.rows = rows;
    this.codebooks = codebooks;
    this.tries = tries;
    salt = RandomStreams.mix(seed, round);
  }

  public Result run(Runner<D> runner) {
    Bundle solved =
        Collectives.sumAfter(
            runner,
            2,
            (context, data, state) ->
                context.superstep() == 0 ? zStep(context, data, state) : wStep(context));
    List<Piece> pieces = new ArrayList<>();
    double[] squares = new double[codebooks.columns()];
    double[] errors = new double[codebooks.pieces().size()];
    for (Piece piece : codebooks.pieces()) {
      Bundle found = solved.part("piece" + pieces.size());
      System.arraycopy(found.doubles("squares"), 0, squares, piece.firstColumn(), piece.width());
      errors[pieces.size()] = found.number("error");
      pieces.add(piece.with(found.matrix("codewords")));
    }
    return new Result(
        codebooks.with(pieces),
        squares,
        errors,
        (double) solved.count("changed") / (double) solved.part("piece0").count("rows"));
  }

  private Bundle zStep(SuperstepContext context, D data, Bundle state) {
    int bytes = codebooks.bytes();
    List<Piece> pieces = codebooks.pieces();
    List<LocalSearch> searches =
        pieces.stream()
            .map(piece -> new LocalSearch(new PairCosts(piece), VectorBatch.ROWS))
            .toList();
    List<CodebookSums> sums = pieces.stream().map(CodebookSums::new).toList();
    LocalSearch.Effort effort = new LocalSearch.Effort(tries, !state.has(CODES), salt);
    byte[] before = effort.fresh() ? new byte[0] : state.bytes(CODES);
    ByteArrayOutputStream after = new ByteArrayOutputStream(before.length);
    byte[] codes = new byte[VectorBatch.ROWS * bytes];
    Matrix buffer = new Matrix(VectorBatch.ROWS, codebooks.columns());
    float[] columns = new float[buffer.size()];
    rows.forEachBatch(
        data,
        x -> {
          if (!effort.fresh()) {
            System.arraycopy(before, after.size(), codes, 0, x.rows * bytes);
          }
          Matrix rotated = codebooks.rotate(x, buffer);
          for (int i = 0; i < pieces.size(); i++) {
            Matrix part = pieces.get(i).columnsOf(rotated, columns);
            searches.get(i).run(part, effort, codes, pieces.get(i).firstByte(), bytes);
            sums.get(i).add(part, codes, pieces.get(i).firstByte(), bytes);
          }
          after.write(codes, 0, x.rows * bytes);
        });
    byte[] found = after.toByteArray();
    state.put(CODES, found);
    long changed = 0;
    for (int i = 0; i < found.length; i++) {
      changed += effort.fresh() || found[i] != before[i] ? 1 : 0;
    }
    for (int i = 0; i < pieces.size(); i++) {
      Bundle message = sums.get(i).toBundle().putCount("piece", i);
      context.send(i % context.partitions(), message.putCount("changed", i == 0 ? changed : 0));
    }
    return new Bundle();
  }

  private Bundle wStep(SuperstepContext context) {
    List<Bundle> received = context.inbox().stream().map(Message::body).toList();
    Bundle solved = new Bundle();
    for (int i = context.partition(); i < codebooks.pieces().size(); i += context.partitions()) {
      int index = i;
      List<Bundle> parts = received.stream().filter(p -> p.integer("piece") == index).toList();
      solved.put("piece" + i, CodebookSums.solve(codebooks.pieces().get(i), parts));
    }
    return solved.putCount("changed", received.stream().mapToLong(p -> p.count("changed")).sum());
  }
}
