package org.auxin.network.codec;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.auxin.compress.SyndromeCoder;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.SuperstepContext;

/**
 * Takes the parts of a sum to its owner under {@link Syndrome}, in four supersteps: {@link #offer},
 * {@link #decode}, {@link #resend} and {@link #parts}. Senders at an odd distance from the owner
 * send syndromes. The owner guesses their values from the other parts, its own among them, and
 * replies with how long the next syndromes should be and with whether it needs the part again.
 */
public final class SyndromeExchange {
  private static final String RESEND = "resend";
  private static final List<String> TALLIES = List.of("syndromeParts", "resentParts");

  private final SyndromeCoder coder;
  private final PartialSum side;
  private final PartitionInfo place;
  private final Bundle state;
  private final float[] known;
  private final float[] guess;

  /**
   * Starts work.
   *
   * @param length that of the sum which this partition owns
   * @param state what {@link #save} returned; empty at first
   */
  public SyndromeExchange(Syndrome codec, PartitionInfo place, int length, Bundle state) {
    this.place = place;
    this.state = state;
    coder = new SyndromeCoder(codec.levels(), codec.block());
    side = new PartialSum(codec.compressor(), false, new Bundle());
    known = new float[length];
    guess = new float[length];
    if (!state.has("tally")) {
      state.put("tally", new long[TALLIES.size()]);
    }
  }

  /** The message for an owner in place of a packed part of so many values. */
  public Bundle offer(int owner, Bundle part, int count) {
    if (!state.has("offsets" + owner) || PartialSum.rows(part) == 0) {
      return part;
    }
    Optional<Bundle> syndromes = coder.encode(part, count, state.floats("offsets" + owner));
    if (syndromes.isPresent()) {
      state.put("kept" + owner, part);
      state.longs("tally")[0]++;
    }
    return syndromes.orElse(part);
  }

  /** Takes one offer from each partition, and replies. */
  public void decode(SuperstepContext context) {
    List<Bundle> parts =
        context.inbox().stream()
            .map(Message::body)
            .collect(Collectors.toCollection(ArrayList::new));
    long rows =
        side.sum(
            IntStream.range(0, parts.size())
                .filter(sender -> !isOdd(sender))
                .mapToObj(parts::get)
                .toList(),
            known,
            "side");
    for (int sender = 0; sender < parts.size(); sender++) {
      Bundle part = parts.get(sender);
      if (isOdd(sender) && PartialSum.rows(part) > 0 && known.length > 0) {
        MovingAverages.scale(
            (float) PartialSum.rows(part) / (float) Math.max(1, rows), known, guess);
        Bundle memory = state.part("model" + sender);
        Bundle reply = new Bundle();
        if (SyndromeCoder.holdsSyndromes(part)) {
          part = coder.decode(part, guess, guess.length, memory).orElseGet(Bundle::new);
        } else {
          coder.learn(part, guess, guess.length, memory);
        }
        if (part.isEmpty()) {
          reply.putCount(RESEND, 1);
          state.put("guess" + sender, guess.clone());
        }
        context.send(sender, reply.put("offsets", SyndromeCoder.offsets(memory)));
        state.put("model" + sender, memory);
      }
      state.put("held" + sender, part);
    }
  }

  /** Takes the replies, and sends whole the parts that were not decoded. */
  public void resend(SuperstepContext context) {
    for (Message message : context.inbox()) {
      Bundle reply = message.body();
      state.put("offsets" + message.from, reply.floats("offsets"));
      if (reply.has(RESEND)) {
        context.send(message.from, state.part("kept" + message.from));
        state.longs("tally")[1]++;
      }
      state.remove("kept" + message.from);
    }
  }

  /** All parts as they were packed, in the order of their senders. */
  public List<Bundle> parts(SuperstepContext context) {
    for (Message message : context.inbox()) {
      Bundle part = message.body();
      Bundle memory = state.part("model" + message.from);
      coder.learn(part, state.floats("guess" + message.from), guess.length, memory);
      state
          .put("model" + message.from, memory)
          .put("held" + message.from, part)
          .remove("guess" + message.from);
    }
    List<Bundle> parts = new ArrayList<>();
    for (int sender = 0; sender < place.partitions(); sender++) {
      parts.add(state.part("held" + sender));
      state.remove("held" + sender);
    }
    return parts;
  }

  /**
   * Adds to a round's report how many parts went as syndromes, and how many of those went again.
   */
  public Bundle report(Bundle report) {
    long[] tally = state.longs("tally");
    state.put("tally", new long[tally.length]);
    return report.put("syndromes", tally);
  }

  /** The sums of what {@link #report} added, if anything. */
  public static Map<String, Double> measures(List<Bundle> reports) {
    Map<String, Double> measures = new LinkedHashMap<>();
    for (Bundle report : reports) {
      for (int i = 0; report.has("syndromes") && i < TALLIES.size(); i++) {
        measures.merge(TALLIES.get(i), (double) report.longs("syndromes")[i], Double::sum);
      }
    }
    return measures;
  }

  public Bundle save() {
    return state;
  }

  private boolean isOdd(int sender) {
    return Math.floorMod(sender - place.partition(), place.partitions()) % 2 == 1;
  }
}
