import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Lets the bundled libraries load under glibc 2.28. The build runs it on the folders that it names.
 *
 * <p>The libraries were linked against glibc 2.34, which gave new versions to some old functions.
 * This takes the version off those references, so that the loader binds them to whichever it has.
 * It changes no code, and stops the build at any function that is not known to be the same in 2.28.
 */
public final class GlibcFloor {
  private static final int FLOOR = 28;

  /**
   * Those that only moved into libc, and those whose new version only skips an old way to report
   * errors.
   */
  private static final Pattern UNCHANGED =
      Pattern.compile(
          "dl(open|close|sym|error)|pthread_(create|join|once|key_create|[gs]etspecific|[gs]etaffinity_np)|exp|log|pow");

  private static final int SYMBOLS = 11;
  private static final int NEEDED_VERSIONS = 0x6ffffffe;
  private static final int SYMBOL_VERSIONS = 0x6fffffff;
  private static final short ANY_VERSION = 1;

  private final Path file;
  private final ByteBuffer elf;

  /** A section of a 64-bit ELF file, and the start of the names that it refers to. */
  private record Section(int start, int size, int names) {}

  /**
   * A version that the library needs, at its place in the file. Its index is what symbols refer to.
   */
  private record Need(int at, short index, int minor) {}

  private GlibcFloor(Path file) throws IOException {
    this.file = file;
    elf = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
  }

  public static void main(String[] folders) throws IOException {
    for (String folder : folders) {
      try (Stream<Path> files = Files.walk(Path.of(folder))) {
        for (Path file :
            files
                .filter(path -> path.getFileName().toString().matches("lib.*\\.so[.\\d]*"))
                .toList()) {
          new GlibcFloor(file).lower();
        }
      }
    }
  }

  private void lower() throws IOException {
    List<Need> needs = needs();
    List<Need> newer = needs.stream().filter(need -> need.minor > FLOOR).toList();
    if (newer.isEmpty()) {
      return;
    }
    Need oldest = needs.stream().min(Comparator.comparingInt(Need::minor)).orElseThrow();
    Section symbols = section(SYMBOLS);
    int versions = section(SYMBOL_VERSIONS).start;
    for (Need need : newer) {
      for (int symbol = 0; symbol < symbols.size / 24; symbol++) {
        if (elf.getShort(versions + 2 * symbol) == need.index) {
          String name = text(symbols.names + elf.getInt(symbols.start + 24 * symbol));
          if (!UNCHANGED.matcher(name).matches() || oldest.minor > FLOOR) {
            throw new IllegalStateException(
                file + " needs " + name + " from glibc 2." + need.minor + ".");
          }
          elf.putShort(versions + 2 * symbol, ANY_VERSION);
        }
      }
      // The loader checks every entry, used or not, so this one takes the hash and the name of the
      // oldest.
      elf.putInt(need.at, elf.getInt(oldest.at)).putInt(need.at + 8, elf.getInt(oldest.at + 8));
    }
    // The loader's cache is shared, and rewrites a library whose date differs, even under a JVM
    // that
    // is loading it. So every build gives a library the same date, which is not the original's.
    Instant original = Files.getLastModifiedTime(file).toInstant();
    Files.write(file, elf.array());
    Files.setLastModifiedTime(file, FileTime.from(original.plusSeconds(60)));
  }

  private List<Need> needs() {
    Section section = section(NEEDED_VERSIONS);
    List<Need> needs = new ArrayList<>();
    for (int library = section.start, step = 1; step != 0; library += step) {
      int at = library + elf.getInt(library + 8);
      for (int left = elf.getShort(library + 2); left > 0; left--, at += elf.getInt(at + 12)) {
        String name = text(section.names + elf.getInt(at + 8));
        if (name.startsWith("GLIBC_2.")) {
          needs.add(new Need(at, elf.getShort(at + 6), Integer.parseInt(name.split("\\.", -1)[1])));
        }
      }
      step = elf.getInt(library + 12);
    }
    return needs;
  }

  private Section section(int type) {
    int table = (int) elf.getLong(0x28);
    for (int at = table; at < table + 64 * elf.getShort(0x3c); at += 64) {
      if (elf.getInt(at + 4) == type) {
        return new Section(
            (int) elf.getLong(at + 24),
            (int) elf.getLong(at + 32),
            (int) elf.getLong(table + 64 * elf.getInt(at + 40) + 24));
      }
    }
    throw new IllegalStateException(file + " has no section of type " + type + ".");
  }

  private String text(int start) {
    int end = start;
    while (elf.get(end) != 0) {
      end++;
    }
    return new String(elf.array(), start, end - start, StandardCharsets.US_ASCII);
  }
}
