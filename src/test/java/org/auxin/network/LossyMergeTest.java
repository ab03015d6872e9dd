package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.catalogue.Choice;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Settings;
import org.auxin.network.codec.Codec;
import org.auxin.network.codec.Coder;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The strategies that merge send changes through the codec, so a coarse one does little harm. */
class LossyMergeTest {
  /** Rounds each value to one of 15 levels. */
  private record Coarse() implements Codec, Coder {
    @Override
    public Coder open(Bundle state) {
      return this;
    }

    @Override
    public Bundle pack(float[] values, int from, int count, String stream, long key) {
      double unit =
          IntStream.range(from, from + count).mapToDouble(i -> Math.abs(values[i])).max().orElse(0)
              / 7;
      byte[] levels = new byte[count];
      for (int i = 0; i < count; i++) {
        levels[i] = (byte) Math.round(values[from + i] / unit);
      }
      return new Bundle().put("levels", levels).putNumber("unit", unit);
    }

    @Override
    public void addTo(Bundle packed, float[] sums, int from) {
      byte[] levels = packed.bytes("levels");
      for (int i = 0; i < levels.length; i++) {
        sums[from + i] += (float) (levels[i] * packed.number("unit"));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "strategy=dimat merge=weights start=independent",
        "strategy=resist resist.min-depth=2 resist.steps=5"
      })
  void learnsWithFewerBytesAndKeepsItsCopiesInItsState(String strategy) {
    String settings = strategy + " layers=4xres32 epochs=8 batch=32";
    Choice<Codec> coarse =
        new Choice<>(
            "codec", "", List.of(new Entry<>("none", "", "", List.of(), unused -> new Coarse())));
    List<Choice<? extends Method>> choices = new ArrayList<>(Catalogue.CHOICES);
    choices.set(choices.indexOf(Catalogue.CODECS), coarse);
    Recipe lossy = new Recipe(Settings.parse(settings.split(" ", -1)), choices);
    List<Shard> shards = Toy.dealt(Toy.clusters(300, 1), 3);
    TrainingLoop.Trained<NetworkTrainer.Outcome> trained =
        Toy.train(lossy, new ForgetfulRunner<>(shards));
    assertThat(Toy.accuracy(trained.model().model())).isGreaterThan(0.95);
    assertThat(trained.model().model().weights()).isEqualTo(Toy.model(lossy, shards).weights());
    long exact = Toy.train(Toy.recipe(settings), new MemoryRunner<>(shards)).history().bytesSent();
    assertThat((double) trained.history().bytesSent()).isLessThan(0.75 * exact);
  }
}
