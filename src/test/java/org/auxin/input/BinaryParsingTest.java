package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.error.UserException;
import org.auxin.input.array.ArrayHeader;
import org.auxin.input.array.ArrayReader;
import org.auxin.input.array.Npy;
import org.auxin.input.files.ByteSource;
import org.auxin.input.source.ElementType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BinaryParsingTest {
  /** A whole file of each kind, with five rows. */
  enum Kind {
    FVECS,
    BVECS,
    IVECS,
    IDX,
    NPY,
    NPY_FORTRAN;

    byte[] content() {
      byte[] counting = Arrays.copyOfRange(Samples.idx(1, 30), 8, 38);
      return switch (this) {
        case FVECS -> Samples.fvecs(new float[][] {{1, 2}, {3, 4}, {5, 6}, {7, 8}, {9, 10}});
        case BVECS -> HexFormat.of().parseHex("0300000001fe03".repeat(5));
        case IVECS -> Samples.ivecs(new int[][] {{1, 2}, {3, 4}, {5, 6}, {7, 8}, {9, 10}});
        case IDX -> Samples.idx(1, 5, 2, 3);
        case NPY, NPY_FORTRAN -> Samples.npy("<i2", this == NPY_FORTRAN, "5, 3", counting);
      };
    }

    boolean declaresRows() {
      return this == IDX || this == NPY || this == NPY_FORTRAN;
    }

    List<float[]> read(byte[] stored) throws IOException {
      return read(stored, 0, Long.MAX_VALUE);
    }

    List<float[]> read(byte[] stored, long first, long end) throws IOException {
      ByteSource file = Samples.source(stored);
      ArrayHeader header =
          switch (this) {
            case FVECS -> ArrayHeader.vecs(file, ElementType.FLOAT32);
            case BVECS -> ArrayHeader.vecs(file, ElementType.UINT8);
            case IVECS -> ArrayHeader.vecs(file, ElementType.INT32);
            case IDX -> ArrayHeader.idx(file);
            case NPY, NPY_FORTRAN -> Npy.header(file);
          };
      List<float[]> rows = new ArrayList<>();
      try (ArrayReader reader = new ArrayReader(file, header, first, end)) {
        while (reader.advance()) {
          rows.add(reader.floats());
        }
      }
      return rows;
    }
  }

  @Property(seed = "11", tries = 1000)
  void aCutFileIsRefusedUnlessNothingCouldTell(
      @ForAll Kind kind, @ForAll boolean thenZipped, @ForAll @IntRange(max = 99) int place)
      throws IOException {
    byte[] whole = kind.content();
    byte[] cut = Arrays.copyOf(whole, place % whole.length);
    byte[] stored = thenZipped ? Samples.gzip(cut) : cut;
    int stride = whole.length / 5;
    if (!kind.declaresRows() && cut.length > 0 && cut.length % stride == 0) {
      assertThat(kind.read(stored))
          .containsExactlyElementsOf(kind.read(whole).subList(0, cut.length / stride));
    } else {
      assertThatThrownBy(() -> kind.read(stored))
          .isInstanceOf(UserException.class)
          .hasMessageStartingWith("sample");
    }
  }

  @Property(seed = "12", tries = 500)
  void aCutGzipStreamIsAlwaysRefused(@ForAll Kind kind, @ForAll @IntRange(max = 199) int place)
      throws IOException {
    byte[] whole = Samples.gzip(kind.content());
    byte[] cut = Arrays.copyOf(whole, 3 + place % (whole.length - 3));
    assertThatThrownBy(() -> kind.read(cut)).isInstanceOf(UserException.class);
  }

  @Property(seed = "13", tries = 3000)
  void anAlteredFileIsRefusedOrGivesFiniteRowsOfOneWidth(
      @ForAll Kind kind,
      @ForAll boolean thenZipped,
      @ForAll @IntRange(max = 99) int place,
      @ForAll byte value)
      throws IOException {
    byte[] altered = kind.content();
    altered[place % altered.length] = value;
    List<float[]> rows;
    try {
      rows = kind.read(thenZipped ? Samples.gzip(altered) : altered);
    } catch (UserException refusal) {
      assertThat(refusal).hasMessageStartingWith("sample");
      return;
    }
    assertThat(rows).isNotEmpty();
    for (float[] row : rows) {
      assertThat(row).hasSameSizeAs(rows.get(0));
      for (float number : row) {
        assertThat(number).isFinite();
      }
    }
  }

  @Property(seed = "14", tries = 1000)
  void anAlteredGzipStreamNeverGivesOtherRows(
      @ForAll Kind kind, @ForAll @IntRange(max = 199) int place, @ForAll byte value)
      throws IOException {
    byte[] altered = Samples.gzip(kind.content());
    altered[3 + place % (altered.length - 3)] = value;
    try {
      assertThat(kind.read(altered)).containsExactlyElementsOf(kind.read(kind.content()));
    } catch (UserException refusal) {
      assertThat(refusal).hasMessageStartingWith("sample");
    }
  }

  @Property(seed = "15")
  void rangesAddUpToTheFile(@ForAll Kind kind, @ForAll @IntRange(max = 5) int split)
      throws IOException {
    List<float[]> rows = kind.read(kind.content(), 0, split);
    rows.addAll(kind.read(kind.content(), split, 5));
    assertThat(rows).hasSize(5).containsExactlyElementsOf(kind.read(kind.content()));
  }

  @ParameterizedTest
  @CsvSource({
    "|b1, 01, 1",
    "|u1, fe, 254",
    "|i1, fe, -2",
    "<u2, feff, 65534",
    ">i2, fffe, -2",
    "<u4, 00000080, 2147483648",
    ">i4, fffffffe, -2",
    ">u8, 8000000000000000, 9223372036854775808",
    "<i8, feffffffffffffff, -2",
    "<f2, 00be, -1.5",
    ">f2, 0001, 5.9604645e-8",
    ">f4, bfc00000, -1.5",
    "<f8, 000000000000f8bf, -1.5",
    "<f16, 00000000000000c0ffbf000000000000, -1.5",
    "<f16, 0000000000000000000000000080ffbf, -1.5",
    "<f16, 00000000000000a0999999999999fb3f, 0.1"
  })
  void npyOfEveryNumericType(String type, String hex, float expected) throws IOException {
    byte[] file = Samples.npy(type, false, "1, 1", HexFormat.of().parseHex(hex));
    assertThat(Kind.NPY.read(file)).containsExactly(new float[] {expected});
  }

  @Test
  void fortranOrderGivesTheSameImages() throws IOException {
    byte[] data = new byte[12];
    for (int i = 0; i < data.length; i++) {
      int image = i % 2;
      int y = i / 2 % 2;
      int x = i / 4;
      data[i] = (byte) (6 * image + 3 * y + x);
    }
    assertThat(Kind.NPY.read(Samples.npy("|u1", true, "2, 2, 3", data)))
        .containsExactly(new float[] {0, 1, 2, 3, 4, 5}, new float[] {6, 7, 8, 9, 10, 11});
  }

  @Test
  void twoBillionDimensionsAreRefusedFromTheHeaderAlone() {
    ByteBuffer vecs = ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putInt(2_000_000_000);
    ByteBuffer idx = ByteBuffer.allocate(12).putInt(0x802).putInt(1).putInt(2_000_000_000);
    byte[] npy = Samples.npy("<f4", false, "1, 2000000000", new byte[4]);
    String claim = "claims 2000000000 values";
    assertThatThrownBy(() -> Kind.FVECS.read(vecs.array())).hasMessageContaining(claim);
    assertThatThrownBy(() -> Kind.IDX.read(idx.array())).hasMessageContaining(claim);
    assertThatThrownBy(() -> Kind.NPY.read(npy)).hasMessageContaining(claim);
  }

  @Test
  void npyOfOtherThingsNamesTheType() {
    assertThatThrownBy(() -> Kind.NPY.read(Samples.npy("<c8", false, "1,", new byte[8])))
        .hasMessageContainingAll("'c8'", "astype");
  }
}
