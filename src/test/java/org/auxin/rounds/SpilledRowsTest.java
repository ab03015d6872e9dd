package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.File;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.commons.lang3.SerializationUtils;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Rows in a file are the same rows, and the order of a large partition is a fair one. */
class SpilledRowsTest {
  @TempDir Path folder;

  private record Files(String folder) implements Spill {
    @Override
    public long room(long rows) {
      return 10_000;
    }

    @Override
    public File newFile() {
      return new File(folder, UUID.randomUUID().toString());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"floats", "categories", "bytes", "sparse"})
  void everyFormComesBackFromAFile(String form) {
    Random random = new Random(1);
    RowBlock.Builder builder = new RowBlock.Builder(40);
    List<float[]> written = new ArrayList<>();
    for (int row = 0; row < 12_345; row++) {
      float[] values = new float[40];
      values[random.nextInt(2, 40)] = 1;
      values[0] = row % 7 == 0 ? -0f : 0.5f + random.nextInt(200);
      IntStream.range(1, form.equals("floats") ? 40 : 0)
          .forEach(column -> values[column] = random.nextFloat());
      byte[] bytes = new byte[40];
      random.nextBytes(bytes);
      Row made =
          form.equals("bytes")
              ? new Row.Bytes(bytes)
              : form.equals("sparse") ? Row.of(values).sparse() : Row.of(values);
      written.add(floats(made));
      builder.add(3L * row, made, row % 5, row < 1000 ? 1 : random.nextDouble());
      builder.addLabel(-row);
    }
    RowBlock resident = builder.build();
    RowBlock spilled = spilled(resident);
    assertThat(spilled.bytes()).isZero();
    assertThat(folder).isEmptyDirectory();
    if (form.equals("categories")) {
      assertThat(resident.rows().bytes())
          .as("a number, a category and a start")
          .isLessThan(13L * resident.count());
    }

    assertThat(SerializationUtils.clone(spilled).isHollow()).isTrue();
    for (RowBlock same : List.of(resident, spilled)) {
      assertThat(same.fingerprint()).isEqualTo(resident.fingerprint());
      assertThat(same.labels()).isEqualTo(resident.labels());
      assertThat(same.weights()).isEqualTo(resident.weights());
      random
          .ints(500, 0, same.count())
          .forEach(row -> assertThat(floats(same.rows().row(row))).isEqualTo(written.get(row)));
    }
    HoldOut holdOut = HoldOut.of(0.1, 1);
    assertThat(holdOut.split(spilled).fingerprint())
        .isEqualTo(holdOut.split(resident).fingerprint());
    RowBlock unread = spilled(resident);
    unread.release();
    assertThatThrownBy(unread::fingerprint).isInstanceOf(UncheckedIOException.class);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 255, 256, 65_537, 600_001})
  void anEpochHasEveryRowOnceAndMixesThem(int count) {
    int[] order = IntStream.range(0, count).map(new EpochOrder(count, 50, 7)::row).toArray();
    assertThat(Arrays.stream(order).sorted().toArray())
        .isEqualTo(IntStream.range(0, count).toArray());
    assertThat(new EpochOrder(count, 50, 7).row(count - 1))
        .as("a stage may begin anywhere")
        .isEqualTo(order[count - 1]);
    if (count > 100_000) {
      assertThat(
              Arrays.stream(order, 0, 65_536).map(row -> row / Rows.CHUNK_ROWS).distinct().count())
          .isEqualTo(256);
      // A batch comes from all over rows that may be sorted, and from other pages under another
      // key.
      assertThat(Arrays.stream(order, 0, 1000).average().orElseThrow() / count)
          .isCloseTo(0.5, within(0.07));
      assertThat(Arrays.stream(order, 0, 1000).map(row -> 20 * row / count).distinct().count())
          .isEqualTo(20);
      assertThat(new EpochOrder(count, 50, 8).row(0)).isNotEqualTo(order[0]);
    }
  }

  @Test
  void aLongFitWithoutCheckpointsGetsAWarning() {
    assertThat(Checkpoints.NONE.warning(3000)).isEmpty();
    assertThat(Checkpoints.NONE.warning(9000).orElseThrow()).contains("2.5 hours", "--checkpoint");
  }

  private RowBlock spilled(RowBlock rows) {
    SpillingBuilder spilling = new SpillingBuilder(40, new Files(folder.toString()));
    IntStream.range(0, rows.count()).forEach(row -> spilling.add(rows, row));
    return spilling.build();
  }

  private static float[] floats(Row row) {
    float[] values = new float[row.width()];
    row.copyTo(values, 0);
    return values;
  }
}
