package org.auxin.input.image;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.ChecksumFileSystem;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.security.AccessControlException;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.config.InputOption;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.image.EncodedImage;
import org.auxin.input.files.InParallel;
import org.auxin.input.files.InputFile;
import org.auxin.input.files.Notes;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/**
 * Image files. A row's id is its file's path below the folder, and its label is the first subfolder
 * on that path. Executors read and decode a file only if its pixels are asked for.
 */
public final class ImageFolder implements Input {
  private static final Pattern SPLIT =
      Pattern.compile("(?i)train(ing)?|test(ing)?|val(id(ation)?)?");
  private static final Pattern GLOB = Pattern.compile(".*[*?\\[{].*");
  private static final int FILES_PER_TASK = 5000;
  private static final long BYTES_PER_TASK = 128L << 20;
  private static final int MAX_FILE_BYTES = 1 << 30;

  private final SparkSession spark;
  private final Configuration configuration;
  private final String location;
  private final ReadOptions options;
  private final List<ImageFile> files = new ArrayList<>();
  private final List<String> others = new ArrayList<>();
  private final long bytes;

  /** One image. Its label is null if it lies in no subfolder. */
  private record ImageFile(long position, String uri, String id, @Nullable String label)
      implements Serializable {}

  /** Takes the images among some files. */
  public ImageFolder(
      SparkSession spark,
      Configuration configuration,
      String location,
      List<FileStatus> found,
      ReadOptions options)
      throws IOException {
    this.spark = spark;
    this.configuration = configuration;
    this.location = location;
    this.options = options;
    int depth = root(found).depth();

    for (FileStatus file : found) {
      Deque<String> steps = new ArrayDeque<>(List.of(file.getPath().getName()));
      for (Path folder = file.getPath().getParent();
          folder.depth() > depth;
          folder = folder.getParent()) {
        steps.push(folder.getName());
      }
      String id = String.join("/", steps);
      if (isImage(file) || options.get(InputOption.FORMAT).isPresent()) {
        files.add(
            new ImageFile(
                files.size(),
                file.getPath().toUri().toString(),
                id,
                steps.size() > 1 ? steps.peek() : null));
      } else {
        others.add(id);
      }
    }
    bytes = found.stream().mapToLong(FileStatus::getLen).sum();
  }

  /** Whether the user has said that the files are images, or most are named so. */
  public static boolean holds(List<FileStatus> found, ReadOptions options) {
    long images = found.stream().filter(ImageFolder::isImage).count();
    return !found.isEmpty()
        && options.get(InputOption.FORMAT).map("image"::equals).orElse(2 * images >= found.size());
  }

  private static boolean isImage(FileStatus file) {
    return EncodedImage.isNamedSo(file.getPath().getName());
  }

  @Override
  public Dataset<Row> rows() {
    if (options.idColumn().filter(name -> !name.equalsIgnoreCase(Columns.ID)).isPresent()) {
      throw UserException.of(
          "%s holds images, whose ids are their files' names. Leave out --id.", location);
    }
    Map<String, Long> classes =
        options.labelUse() == ReadOptions.LabelUse.NONE ? Map.of() : classes();
    if (!others.isEmpty()) {
      Notes.say(
          "Leaving out "
              + Wording.count(others.size(), "file")
              + " of "
              + location
              + " with no image's ending: "
              + Wording.listed(others)
              + ".");
    }
    Shape shape = ImageSize.chosen(location, options, this::sample);
    InputSpec spec = ImageRows.spec(shape, files.size(), "the subfolders", classes, options);

    PackedConfiguration shipped = new PackedConfiguration(configuration);
    UDF1<String, byte[]> decode = uri -> read(uri, shipped.value()).pixels(shape);
    return listed(spec, !classes.isEmpty())
        .withColumn(
            Columns.FEATURES,
            functions
                .udf(decode, DataTypes.BinaryType)
                .asNonNullable()
                .apply(functions.col(Columns.FEATURES)))
        .withMetadata(Columns.FEATURES, FeatureColumn.metadataOf(spec));
  }

  @Override
  public List<String> columnNames() {
    return List.of(Columns.ID, Columns.LABEL);
  }

  @Override
  public Optional<Dataset<Row>> numberedColumns(Predicate<String> wanted) {
    return Optional.of(
        listed(InputSpec.NONE, true).withColumnRenamed(Columns.POSITION, Columns.ROW));
  }

  /** The rows, with each file's address in place of its pixels. */
  private Dataset<Row> listed(InputSpec spec, boolean labelled) {
    boolean numeric = options.hasNumericLabel();

    JavaRDD<Row> rows =
        spread()
            .rows(
                file ->
                    List.of(
                            Columns.row(
                                file.position,
                                file.id,
                                file.uri,
                                labelled,
                                labelled ? ImageRows.label(file.label, numeric) : null))
                        .iterator());
    return spark.createDataFrame(
        rows, Columns.schema(true, DataTypes.StringType, spec, labelled, options));
  }

  @Override
  public Dataset<Row> neighbours() {
    throw ImageRows.noNeighbours(location);
  }

  @Override
  public List<String> faults(int most) {
    PackedConfiguration shipped = new PackedConfiguration(configuration);
    return spread()
        .<String>rows(
            file -> {
              try {
                Io.get(() -> read(file.uri, shipped.value())).pixels(new Shape(1, 1, 3));
                return Collections.emptyIterator();
              } catch (UserException fault) {
                return List.of(String.valueOf(fault.getMessage())).iterator();
              }
            })
        .take(most);
  }

  private Blocks<ImageFile> spread() {
    long tasks =
        Math.max(
            spark.sparkContext().defaultParallelism(),
            Math.max(files.size() / FILES_PER_TASK, bytes / BYTES_PER_TASK));
    return Blocks.of(spark.sparkContext(), files, (int) Math.min(tasks, files.size()));
  }

  /** The folder that was named, or the part of a pattern before its first wildcard. */
  private Path root(List<FileStatus> found) throws IOException {
    Path named = new Path(location);
    FileSystem storage = named.getFileSystem(configuration);
    Path root = storage.makeQualified(named);
    boolean literal = storage.exists(root);
    for (Path step = root; !literal && step.getParent() != null; step = step.getParent()) {
      root = GLOB.matcher(step.getName()).matches() ? step.getParent() : root;
    }
    return found.get(0).getPath().depth() > root.depth()
        ? root
        : found.get(0).getPath().getParent();
  }

  private Map<String, Long> classes() {
    boolean required = options.labelUse() == ReadOptions.LabelUse.REQUIRED;
    if (options.labelColumn().filter(name -> !name.equalsIgnoreCase(Columns.LABEL)).isPresent()) {
      throw UserException.of(
          "%s holds images, whose labels are their subfolders' names. Leave out --label.",
          location);
    }
    Map<String, Long> classes = new TreeMap<>();
    for (ImageFile file : files) {
      if (file.label != null) {
        classes.merge(file.label, 1L, Long::sum);
      }
    }
    Consumer<String> objection =
        text -> {
          if (required) {
            throw new UserException(text);
          }
          Notes.say("Warning: " + text);
        };
    files.stream()
        .filter(file -> file.label == null && (required || !classes.isEmpty()))
        .limit(1)
        .forEach(
            file ->
                objection.accept(
                    file.id
                        + " lies in no subfolder of "
                        + location
                        + ", so it has no label. Put the images of each class in a subfolder."));
    if (classes.size() > 1
        && classes.keySet().stream().allMatch(name -> SPLIT.matcher(name).matches())
        && files.stream().allMatch(file -> file.id.indexOf('/') < file.id.lastIndexOf('/'))) {
      objection.accept(
          "The subfolders of "
              + location
              + " are "
              + Wording.quoted(List.copyOf(classes.keySet()))
              + ", which are parts of a data set and not classes. Name one of them.");
    }
    for (String name : options.hasNumericLabel() ? classes.keySet() : Set.<String>of()) {
      if (!name.matches("-?\\d+(\\.\\d+)?")) {
        throw UserException.of(
            "The subfolder %s of %s is no number to regress on. Name the subfolders by their values, or use --task classify.",
            name, location);
      }
    }
    return classes;
  }

  private List<Shape> sample() {
    int count = Math.min(ImageSize.SAMPLE, files.size());
    List<ImageFile> spread =
        IntStream.range(0, count)
            .mapToObj(i -> files.get((int) ((long) i * files.size() / count)))
            .toList();
    List<Shape> shapes = new ArrayList<>();
    UserException first = null;
    // Labels are optional for an inspection, which goes on to list all broken files.
    for (EncodedImage image :
        Io.get(() -> InParallel.map(spread, file -> read(file.uri, configuration)))) {
      try {
        shapes.add(image.shape());
      } catch (UserException fault) {
        first = first == null ? fault : first;
      }
    }
    if (first != null
        && (shapes.isEmpty() || options.labelUse() != ReadOptions.LabelUse.OPTIONAL)) {
      throw first;
    }
    return shapes;
  }

  private static EncodedImage read(String uri, Configuration configuration) throws IOException {
    Path path = new Path(URI.create(uri));
    String name = InputFile.nameOf(path);
    FileSystem storage = path.getFileSystem(configuration);
    // Hadoop cannot name the checksum file of a name with a colon, as a time of day has.
    if (storage instanceof ChecksumFileSystem checked && path.getName().contains(":")) {
      storage = checked.getRawFileSystem();
    }
    try (InputStream in = storage.open(path)) {
      return new EncodedImage(name, in.readNBytes(MAX_FILE_BYTES));
    } catch (FileNotFoundException | AccessDeniedException | AccessControlException gone) {
      throw UserException.of(
          "%s cannot be read: %s. Check the file and its permissions.",
          name, String.valueOf(gone.getMessage()));
    }
  }
}
