package org.auxin.network.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Optional;
import java.util.Random;
import org.auxin.config.Settings;
import org.auxin.math.Matrix;
import org.auxin.math.Rows;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LargeTablesTest {
  @ParameterizedTest
  @CsvSource({
    "2000000, 2, 1024, 7, 97",
    "20000000, 2, 4096, 2, 97",
    "2000000000, 200, 32768, 1, 1220"
  })
  void theScheduleOnStagesIsTheManuals(long rows, int workers, int batch, int epochs, int period) {
    Settings settings = planned(Settings.DEFAULTS, rows, workers);
    assertThat(settings.get(NetworkOptions.BATCH)).isEqualTo(batch);
    assertThat(settings.get(NetworkOptions.EPOCHS)).isEqualTo(epochs);
    assertThat(settings.get(NetworkOptions.ROUNDS)).isEqualTo(10);
    assertThat(settings.get(LocalSgd.PERIOD)).isEqualTo(period);
    assertThat(settings.get(NetworkOptions.HOLD_OUT) * (double) rows)
        .isCloseTo(50_000, within(1.0));
  }

  @Test
  void whatTheUserSetStays() {
    Settings given =
        Settings.parse("batch=500", "epochs=30", "local-sgd.steps=7", "network.hold-out=0.01");
    assertThat(planned(given, 20_000_000, 2).asMap())
        .containsAllEntriesOf(given.asMap())
        .containsEntry("rounds", "30");
  }

  @Test
  void aMethodThatHoldsItsRowsIsRefusedWhereTheDefaultPasses() {
    DataProfile data = profile(2_000_000_000L);
    long heap = 2L << 30;
    MemoryCheck.require(plan(Settings.DEFAULTS, data, 200), data, false, heap);
    assertThatThrownBy(
            () ->
                MemoryCheck.require(
                    plan(Settings.parse("optimizer=lbfgs"), data, 200), data, false, heap))
        .hasMessageContainingAll("2,048 MB", "216 bytes for each of a partition's 10,000,000 rows");
    assertThatThrownBy(
            () ->
                MemoryCheck.require(
                    plan(Settings.parse("layers=20000,20000"), data, 200), data, false, heap))
        .hasMessageContaining("smaller --layers");
  }

  private static Settings planned(Settings given, long rows, int workers) {
    return plan(given, profile(rows), workers).config().settings();
  }

  private static NetworkPlan plan(Settings given, DataProfile data, int workers) {
    return NetworkPlanner.plan(
        new NetworkPlanner.Request(Recipe.TABLE.in(given), option -> Optional.empty()),
        data,
        new NetworkPlanner.Cluster(
            workers, true, false, count -> Optional.of("of dynamic allocation")));
  }

  private static DataProfile profile(long rows) {
    Rows sample = Rows.of(Matrix.of(new Random(1).doubles(5000).toArray(), 100, 50));
    return new DataProfile(
        new InputSpec(50).withDescription(new DataDescription(rows)),
        50,
        2,
        false,
        count -> sample,
        () -> rows,
        () -> {
          throw new AssertionError("The rows are dense.");
        },
        count -> {
          throw new AssertionError("No sample is needed.");
        });
  }
}
