package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.fs.CanUnbuffer;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.StreamCapabilities;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * An index on a store whose streams each hold a connection from a read until they are unbuffered or
 * closed.
 */
class IndexConnectionsTest {
  private static final Set<FSInputStream> CONNECTED = ConcurrentHashMap.newKeySet();
  private static final AtomicInteger MOST = new AtomicInteger();

  @TempDir Path folder;

  /** The local disk, with such streams. */
  public static final class Pooled extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("pooled:///");
    }

    @Override
    public FSDataInputStream open(org.apache.hadoop.fs.Path file, int buffer) throws IOException {
      return new FSDataInputStream(new Connection(super.open(file, buffer)));
    }
  }

  private static final class Connection extends FSInputStream
      implements CanUnbuffer, StreamCapabilities {
    private final FSDataInputStream in;

    Connection(FSDataInputStream in) {
      this.in = in;
    }

    @Override
    public int read() throws IOException {
      CONNECTED.add(this);
      MOST.accumulateAndGet(CONNECTED.size(), Math::max);
      return in.read();
    }

    @Override
    public void unbuffer() {
      CONNECTED.remove(this);
    }

    @Override
    public void close() throws IOException {
      unbuffer();
      in.close();
    }

    @Override
    public boolean hasCapability(String name) {
      return name.equals(StreamCapabilities.UNBUFFER);
    }

    @Override
    public void seek(long place) throws IOException {
      in.seek(place);
    }

    @Override
    public long getPos() throws IOException {
      return in.getPos();
    }

    @Override
    public boolean seekToNewSource(long place) {
      return false;
    }
  }

  @Test
  void cachingAnIndexOfManyFilesTakesOneConnection() {
    Dataset<Row> rows = Frames.of(BruteForce.rows(0, 900, 4));
    new IndexBuilder().build(rows.where("id < 600"), folder + "/index").close();
    new IndexBuilder().append(rows.where("id >= 600"), folder + "/index").close();
    TestSpark.context().hadoopConfiguration().set("fs.pooled.impl", Pooled.class.getName());
    try (VectorIndex index =
        VectorIndex.load(TestSpark.local(), "pooled://" + folder + "/index").cache()) {
      assertThat(index.count()).isEqualTo(900);
    }
    assertThat(MOST).hasValue(1);
    assertThat(CONNECTED).isEmpty();
  }
}
