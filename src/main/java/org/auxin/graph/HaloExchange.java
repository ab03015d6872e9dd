package org.auxin.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.Parts;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.Runner;

/**
 * One community's messages in one superstep. They go to neighbouring communities only, and hold
 * rows of boundary nodes only. What a community would send to itself waits in its state.
 *
 * <p>The first-order message from r to m is {@code Ã(m,r) Z(r) W}: r's part of the sums at m's
 * nodes. The second-order message goes the other way. It tells r what became of those sums, and so
 * passes on all that m heard from communities two steps from r (Li et al., equation 4).
 *
 * <p>A hub's edges lie with its neighbours, so for hubs the two orders trade forms: its row travels
 * in first-order messages, and sums at it in second-order ones.
 */
public final class HaloExchange {
  private static final String KEPT = "kept/";

  private static final String HUBS = "/hubs";

  private final Community community;
  private final Bundle state;
  private final Map<Integer, Bundle> received = new TreeMap<>();
  private final Map<Integer, Bundle> outgoing = new TreeMap<>();

  /** Rows of some community, and the block of {@code Ã} that leads from our nodes to them. */
  record Piece(SparseMatrix block, Matrix rows) {}

  /** Opens the bundles that have arrived, by sender. */
  HaloExchange(Community community, Bundle state, List<Message> inbox) {
    this.community = community;
    this.state = state;
    inbox.forEach(message -> received.put(message.from, message.body()));
  }

  /** A community's work in each superstep of a pass. */
  public interface Hop extends Serializable {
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
          exchange.outgoing.forEach(context::send);
          return sums;
        });
  }

  /** A community between two supersteps of a pass over {@link Parts}. */
  private record Passed(Bundle state, Map<Integer, Bundle> messages) implements Serializable {}

  /** Runs a pass from empty states, and gives what its last superstep returns to each community. */
  public static Parts<Bundle> run(Parts<Community> communities, int hops, Hop hop) {
    Parts<Passed> passed =
        communities.map(
            (partition, community) -> step(0, hop, community, new Passed(new Bundle(), Map.of())));
    for (int next = 1; next < hops; next++) {
      int number = next;
      Parts<Passed> before = passed.cached();
      Parts<Passed> delivered =
          before.zip(
              before.send(before.count(), (partition, own) -> own.messages),
              (partition, own, inbox) -> new Passed(own.state, inbox));
      passed =
          communities.zip(
              delivered, (partition, community, own) -> step(number, hop, community, own));
    }
    return passed.map((partition, own) -> own.state);
  }

  private static Passed step(int number, Hop hop, Community community, Passed before) {
    Bundle state = before.state.copy();
    HaloExchange exchange = new HaloExchange(community, state, List.of());
    exchange.received.putAll(before.messages);
    return new Passed(hop.take(number, exchange, state), exchange.outgoing);
  }

  public Community community() {
    return community;
  }

  /** Sends first-order messages: our part of {@code Ã rows} at the nodes within a distance. */
  public void spread(String name, Matrix rows, int distance) {
    Matrix hubs = DenseOps.rows(rows, community.hubs(), community.hubs().length);
    state.put(KEPT + name, product(community.inside(), community.within(distance), rows));
    for (Community.Border border : community.borders()) {
      send(border, name, product(border.across(), border.theirsWithin(distance), rows));
      if (hubs.rows > 0) {
        send(border, name + HUBS, hubs);
      }
    }
  }

  /** Adds to our rows of a product that this superstep has spread. */
  void addToSum(String name, Matrix more) {
    DenseOps.add(state.matrix(KEPT + name), 1, more);
  }

  /** Our rows of the whole product that the superstep before spread. */
  public Matrix sum(String name) {
    Matrix sums = takeKept(name);
    for (Community.Border border : community.borders()) {
      Matrix part = from(border, name);
      for (int i = 0; i < part.rows; i++) {
        Blas.addRow(1, part, i, sums, border.ours()[i]);
      }
      if (border.toHubs().rows() > 0) {
        border.toHubs().addTransposedTimes(from(border, name + HUBS), sums);
      }
    }
    return sums;
  }

  /** Sends second-order messages: to each neighbour, the rows that its nodes contribute to. */
  void share(String name, Matrix rows) {
    state.put(KEPT + name, rows);
    for (Community.Border border : community.borders()) {
      send(border, name, DenseOps.rows(rows, border.ours(), border.oursAmong(rows.rows)));
      if (border.toHubs().rows() > 0) {
        send(border, name + HUBS, product(border.toHubs(), border.toHubs().rows(), rows));
      }
    }
  }

  /** The rows that the superstep before shared: ours first, then each neighbour's. */
  List<Piece> shared(String name) {
    List<Piece> pieces = new ArrayList<>(List.of(new Piece(community.inside(), takeKept(name))));
    for (Community.Border border : community.borders()) {
      pieces.add(new Piece(border.across(), from(border, name)));
      if (community.hubs().length > 0) {
        pieces.add(new Piece(hubSelector(), from(border, name + HUBS)));
      }
    }
    return pieces;
  }

  /** The matrix whose row i picks our i-th hub. */
  private SparseMatrix hubSelector() {
    int[] hubs = community.hubs();
    float[] ones = new float[hubs.length];
    Arrays.fill(ones, 1);
    return new SparseMatrix(IntStream.rangeClosed(0, hubs.length).toArray(), hubs, ones);
  }

  /** Our first rows of {@code Ã' E}, where the pieces make up E. */
  static Matrix pullBack(List<Piece> pieces, int rows) {
    Matrix out = new Matrix(rows, pieces.get(0).rows.columns);
    pieces.forEach(piece -> piece.block.addTransposedTimes(piece.rows, out));
    return out;
  }

  static Matrix product(SparseMatrix block, int rows, Matrix in) {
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
