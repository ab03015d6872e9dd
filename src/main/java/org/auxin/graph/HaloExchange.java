package org.auxin.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.CsrMatrix;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SuperstepContext;

/**
 * One community's messages in one superstep. They go to neighbouring communities only, and hold
 * rows of boundary nodes only. What a community would send to itself waits in its state.
 *
 * <p>The first-order message from r to m is {@code Ã(m,r) Z(r) W}: r's part of the sums at m's
 * nodes. The second-order message goes the other way. It tells r what became of those sums, and so
 * passes on all that m heard from communities two steps from r (Li et al., equation 4).
 */
public final class HaloExchange {
  private static final String KEPT = "kept/";

  final Community community;
  private final Bundle state;
  private final Map<Integer, Bundle> received = new TreeMap<>();
  private final Map<Integer, Bundle> outgoing = new TreeMap<>();

  /** Rows of some community, and the block of {@code Ã} that leads from our nodes to them. */
  record Piece(CsrMatrix block, Matrix rows) {}

  /** Opens the bundles that have arrived, by sender. */
  public HaloExchange(Community community, Bundle state, List<Message> inbox) {
    this.community = community;
    this.state = state;
    inbox.forEach(message -> received.put(message.from, message.body()));
  }

  /** What a community does in each superstep of a pass. */
  interface Hop extends Serializable {
    /** Takes a superstep, counted from 0, and after the last returns its share of the sums. */
    Bundle take(int hop, HaloExchange exchange, Bundle state);
  }

  /** Runs a pass, and adds up what its last superstep returns. That superstep may send nothing. */
  static Bundle run(Runner<Community> runner, int hops, Hop hop) {
    return Collectives.sumAfter(
        runner,
        hops,
        (context, community, state) -> {
          HaloExchange exchange = new HaloExchange(community, state, context.inbox());
          Bundle sums = hop.take(context.superstep(), exchange, state);
          exchange.post(context);
          return sums;
        });
  }

  public void post(SuperstepContext context) {
    outgoing.forEach(context::send);
  }

  /** Sends first-order messages: our part of {@code Ã rows} at the nodes within a distance. */
  void spread(String name, Matrix rows, int distance) {
    state.put(KEPT + name, product(community.inside(), community.within(distance), rows));
    for (Community.Border border : community.borders()) {
      send(border, name, product(border.across(), border.theirsWithin(distance), rows));
    }
  }

  /** Our rows of the whole product that the superstep before spread. */
  Matrix sum(String name) {
    Matrix sums = takeKept(name);
    for (Community.Border border : community.borders()) {
      Matrix part = from(border, name);
      for (int i = 0; i < part.rows; i++) {
        CsrMatrix.addRow(1, part, i, sums, border.ours()[i]);
      }
    }
    return sums;
  }

  /** Sends second-order messages: to each neighbour, the rows that its nodes contribute to. */
  void share(String name, Matrix rows) {
    state.put(KEPT + name, rows);
    for (Community.Border border : community.borders()) {
      Matrix boundary = new Matrix(border.oursAmong(rows.rows), rows.columns);
      for (int i = 0; i < boundary.rows; i++) {
        boundary.slice(i, 1).copyFrom(rows.slice(border.ours()[i], 1));
      }
      send(border, name, boundary);
    }
  }

  /** The rows that the superstep before shared: ours first, then each neighbour's. */
  List<Piece> shared(String name) {
    List<Piece> pieces = new ArrayList<>(List.of(new Piece(community.inside(), takeKept(name))));
    for (Community.Border border : community.borders()) {
      pieces.add(new Piece(border.across(), from(border, name)));
    }
    return pieces;
  }

  /** Our first rows of {@code Ã' E}, where the pieces make up E. */
  static Matrix pullBack(List<Piece> pieces, int rows) {
    Matrix out = new Matrix(rows, pieces.get(0).rows.columns);
    pieces.forEach(piece -> piece.block.addTransposedTimes(piece.rows, out));
    return out;
  }

  static Matrix product(CsrMatrix block, int rows, Matrix in) {
    Matrix out = new Matrix(rows, in.columns);
    block.addTimes(in, out);
    return out;
  }

  private Matrix takeKept(String name) {
    Matrix kept = state.matrix(KEPT + name);
    state.remove(KEPT + name);
    return kept;
  }

  private void send(Community.Border border, String name, Matrix rows) {
    outgoing.computeIfAbsent(border.peer(), unused -> new Bundle()).put(name, rows);
  }

  private Matrix from(Community.Border border, String name) {
    return Objects.requireNonNull(received.get(border.peer()), "a neighbour's message")
        .matrix(name);
  }
}
