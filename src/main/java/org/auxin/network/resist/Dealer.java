package org.auxin.network.resist;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.RandomStreams;
import org.auxin.network.Job;
import org.auxin.network.Network;
import org.auxin.network.layer.Chain;
import org.auxin.network.layer.Layer;
import org.auxin.network.layer.Residual;
import org.auxin.network.layer.Skipped;
import org.auxin.network.layer.Slot;
import org.auxin.network.optimizer.Span;

/** Who holds which residual blocks when. Every partition works out the same deals from the seed. */
record Dealer(Resist resist, Job job, int workers) implements Serializable {
  /** The places of the residual blocks among all the network's blocks. */
  int[] residuals() {
    List<Layer> blocks = blocks().layers();
    return IntStream.range(0, blocks.size())
        .filter(i -> blocks.get(i) instanceof Residual)
        .toArray();
  }

  int depth() {
    int count = residuals().length;
    return Math.min(count, Math.max(resist.leastDepth(), (count + workers - 1) / workers));
  }

  float scale() {
    return resist.byWorkers() ? 1f / workers : (float) depth() / residuals().length;
  }

  /** For each worker, whether it holds each residual block in the stretch that starts at a step. */
  boolean[][] deal(long step) {
    int count = residuals().length;
    int depth = isWarmUp(step) ? count : depth();
    int[] deck = RandomStreams.permutation(count, RandomStreams.of(job.seed(), "deal", step));
    boolean[][] held = new boolean[workers][count];
    // A hand is a run of the deck, which goes round again when it is used up.
    for (int card = 0; card < workers * depth; card++) {
      held[card / depth][deck[card % count]] = true;
    }
    return held;
  }

  /** The network that a worker trains. Its vector has the whole network's layout. */
  Network subNetwork(int worker, long step) {
    List<Layer> layers = new ArrayList<>(blocks().layers());
    boolean[] held = deal(step)[worker];
    int[] residuals = residuals();
    for (int i = 0; i < residuals.length; i++) {
      Residual block = (Residual) layers.get(residuals[i]);
      if (!held[i]) {
        layers.set(residuals[i], new Skipped(block));
      } else if (isWarmUp(step)) {
        List<Layer> branch = new ArrayList<>(block.branch().layers());
        branch.add(new Gain(block.output(), scale()));
        layers.set(residuals[i], new Residual(new Chain(branch)));
      }
    }
    return new Network(new Chain(layers), job.network().loss(), job.network().rule());
  }

  /** Folds the scale into each branch's last layer, which makes an ordinary network to save. */
  void scaleBranches(float[] weights) {
    float scale = scale();
    for (int index : residuals()) {
      Chain branch = ((Residual) blocks().layers().get(index)).branch();
      int from = blocks().offset(index) + branch.offset(branch.layers().size() - 1);
      for (int i = from, end = blocks().offset(index + 1); i < end; i++) {
        weights[i] *= scale;
      }
    }
  }

  /** Each residual block's part of the vector. */
  List<Span> blockSpans() {
    List<Slot> slots = job.network().slots();
    return Arrays.stream(residuals())
        .mapToObj(i -> span(slots, blocks().offset(i), blocks().offset(i + 1)))
        .toList();
  }

  /** The parts of the vector around the residual blocks, which all workers hold. */
  List<Span> sharedSpans() {
    List<Slot> slots = job.network().slots();
    List<Span> spans = new ArrayList<>();
    int from = 0;
    for (int index : residuals()) {
      spans.add(span(slots, from, blocks().offset(index)));
      from = blocks().offset(index + 1);
    }
    spans.add(span(slots, from, Span.whole(slots).to()));
    return spans.stream().filter(span -> span.length() > 0).toList();
  }

  private boolean isWarmUp(long step) {
    return step < (long) resist.warmUp() * job.stepsPerEpoch();
  }

  private Chain blocks() {
    return job.network().blocks();
  }

  private static Span span(List<Slot> slots, int from, int to) {
    return new Span(
        from, to, slots.stream().filter(s -> s.offset() >= from && s.end() <= to).toList());
  }
}
