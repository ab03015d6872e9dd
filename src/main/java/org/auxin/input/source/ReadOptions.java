package org.auxin.input.source;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.auxin.config.InputOption;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Encoding;
import org.auxin.input.files.Notes;
import org.auxin.table.encode.ExtraColumn;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.KindRequest;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.RowNames;
import org.auxin.table.parse.DateOrder;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;

/**
 * The options for reading a file. Immutable: start from {@link #defaults} and chain the changes.
 */
public final class ReadOptions implements Serializable, Cloneable {

  /** Whether the result has a label column. A table's label is never among its features. */
  public enum LabelUse {
    NONE,
    /** If the file has labels. A row without one gets null. */
    OPTIONAL,
    REQUIRED
  }

  private EnumMap<InputOption, String> settings = new EnumMap<>(InputOption.class);
  private @Nullable String idColumn;
  private @Nullable String lackedIdColumn;
  private LabelUse labelUse = LabelUse.NONE;
  private @Nullable String labelColumn;
  private @Nullable String weightColumn;
  private @Nullable String siteColumn;
  private boolean numericLabel;
  private InputSpec spec = InputSpec.NONE;
  private ArrayRole role = ArrayRole.BASE;
  private boolean showsIds;
  private boolean modelBegun;
  private boolean dense;
  private boolean grows;
  private boolean guesses = true;
  private boolean prefersDense;
  private ExtraColumn[] extras = {};
  private boolean keepsBlanks;
  private @Nullable String counterpart;
  private String[] classes = {};
  private String[] kept = {};
  private String[] expected = {};

  private ReadOptions() {}

  /** No labels, positions as ids, and everything else found from the file. */
  public static ReadOptions defaults() {
    return new ReadOptions();
  }

  /** The defaults, with those of these options whose keys begin with "input.". */
  public static ReadOptions of(Settings options) {
    ReadOptions reading = defaults();
    for (Map.Entry<String, String> option : InputOption.among(options).asMap().entrySet()) {
      reading = reading.with(option.getKey(), option.getValue());
    }
    return reading;
  }

  /** Takes ids from a column; null keeps the positions. */
  public ReadOptions id(@Nullable String column) {
    return changed(copy -> copy.idColumn = column);
  }

  /**
   * Reads queries or validation rows: the test array of a file that has several, and an array of
   * one axis as a single vector.
   */
  public ReadOptions queries() {
    return role(ArrayRole.QUERIES);
  }

  /** For a command that writes ids: it is then worth a warning if positions stand in for a key. */
  public ReadOptions showingIds() {
    return changed(copy -> copy.showsIds = true);
  }

  /** Says that the spec is that of other vectors, such as "the base", and not a model's. */
  public ReadOptions matching(String vectors) {
    return changed(copy -> copy.counterpart = vectors);
  }

  /** For a model that cannot take the sparse rows which hashed columns make. */
  public ReadOptions dense() {
    return changed(copy -> copy.dense = true);
  }

  /** For a command that keeps rows whose vectors are null or empty: it reads those as empty. */
  public ReadOptions keepingBlanks() {
    return changed(copy -> copy.keepsBlanks = true);
  }

  /** A policy for gaps that the user has named comes first. */
  public boolean keepsBlanks() {
    return keepsBlanks && get(InputOption.MISSING).isEmpty();
  }

  public ReadOptions labels(LabelUse use) {
    return changed(copy -> copy.labelUse = use);
  }

  /** Names the label column; null means the model's, or else the one named "label". */
  public ReadOptions label(@Nullable String column) {
    return changed(copy -> copy.labelColumn = column);
  }

  /** Takes a table's column out of the features, into {@link Columns#WEIGHT}; null takes none. */
  public ReadOptions weight(@Nullable String column) {
    return changed(copy -> copy.weightColumn = column);
  }

  /** Takes a table's column out of the features, into {@link Columns#SITE}; null takes none. */
  public ReadOptions site(@Nullable String column) {
    return changed(copy -> copy.siteColumn = column);
  }

  /** Gives one more column as text, under {@link Columns#extra}; null gives none. */
  public ReadOptions extra(ExtraColumn.Role role, @Nullable String column) {
    return column == null
        ? this
        : changed(
            copy ->
                copy.extras =
                    Stream.concat(Arrays.stream(extras), Stream.of(new ExtraColumn(role, column)))
                        .toArray(ExtraColumn[]::new));
  }

  /** See {@link KindRequest#guesses}. */
  public ReadOptions withoutGuesses() {
    return changed(copy -> copy.guesses = false);
  }

  /** See {@link KindRequest#prefersDense}. */
  public ReadOptions preferringDense() {
    return changed(copy -> copy.prefersDense = true);
  }

  /** Whether the label is a double to regress on rather than the name of a class. */
  public ReadOptions numericLabel(boolean numeric) {
    return changed(copy -> copy.numericLabel = numeric);
  }

  /** Reads as the training file with this {@link InputSpec} was read. */
  public ReadOptions like(InputSpec training) {
    return changed(
        copy -> {
          copy.spec = training;
          copy.grows = false;
        });
  }

  /**
   * Lets the model's spec grow by the rows' new categories, gaps and LIBSVM indices, for training
   * to go on.
   */
  public ReadOptions growing() {
    return changed(copy -> copy.grows = true);
  }

  /**
   * Reads for a model of this width, whose spec may be empty. A sparse file may have fewer
   * features.
   */
  public ReadOptions like(InputSpec training, int width) {
    return like(training.isEmpty() ? new InputSpec(width) : training);
  }

  /** Sets an {@link InputOption} by its name, with or without the prefix "input.". */
  public ReadOptions with(String name, String value) {
    InputOption option = InputOption.named(name);
    return changed(copy -> copy.settings.put(option, option.checked(value)));
  }

  /** Keeps one more column of a table out of the features. */
  public ReadOptions ignoring(String column) {
    List<String> ignored = new ArrayList<>(columns(InputOption.IGNORE));
    ignored.add(column);
    return changed(copy -> copy.settings.put(InputOption.IGNORE, String.join(",", ignored)));
  }

  /** Makes features of these columns even if they look like keys or names. */
  public ReadOptions keeping(List<String> columns) {
    return changed(copy -> copy.kept = columns.toArray(String[]::new));
  }

  /** Names further columns that the job asks for, by which a reader knows a header. */
  public ReadOptions expecting(Collection<String> columns) {
    return changed(copy -> copy.expected = columns.toArray(String[]::new));
  }

  public List<String> expected() {
    return List.of(expected);
  }

  /** Takes a label for one of these classes if it differs only by case, spaces or a full stop. */
  public ReadOptions classes(List<String> names) {
    return changed(copy -> copy.classes = names.toArray(String[]::new));
  }

  /** Fills and leaves out nothing unasked, for a model that was begun before readers did so. */
  public ReadOptions asEarlierReleases() {
    return changed(copy -> copy.modelBegun = true);
  }

  public boolean dropsRows() {
    return get(InputOption.MISSING).equals(Optional.of("drop"));
  }

  /** Whether a model is to learn from several columns, any vectors among them. */
  public boolean mixesColumns(List<Header> files) {
    TableRequest request = tableRequest();
    return request.learns() && ColumnChoice.of(request, files).features().size() > 1;
  }

  /** Whether the rows are for a model, and not to be compared with other vectors. */
  public boolean isForModel() {
    return !spec.isEmpty() && counterpart == null;
  }

  public Optional<DecimalMark> decimalMark() {
    return choice(InputOption.DECIMAL, DecimalMark.class);
  }

  /** The type of the numbers in binary cells, if the user or the model names it. */
  public Optional<String> binary() {
    return get(InputOption.BINARY).or(() -> spec.binary());
  }

  public ElementType binaryType() {
    return ElementType.valueOf(binary().orElse("uint8").toUpperCase(Locale.ROOT));
  }

  public Optional<String> idColumn() {
    return Optional.ofNullable(idColumn);
  }

  public ReadOptions role(ArrayRole newRole) {
    return changed(copy -> copy.role = newRole);
  }

  public ArrayRole role() {
    return role;
  }

  /** For queries that do not have the base's id column. */
  public ReadOptions lackingIdColumn() {
    return changed(
        copy -> {
          copy.lackedIdColumn = idColumn;
          copy.idColumn = null;
        });
  }

  /**
   * Warns if ids are shown and are positions, though a column may have been meant.
   *
   * @param features those of the columns that are read as features
   */
  public void warnOfPositions(String file, List<String> columns, List<String> features) {
    if (!showsIds || idColumn != null) {
      return;
    }

    RowNames.warning(
            file,
            lackedIdColumn,
            RowNames.likelyKey(columns, features, spec),
            role == ArrayRole.QUERIES ? "--query-id" : "--id")
        .ifPresent(warning -> Notes.say("Warning: " + warning));
  }

  public LabelUse labelUse() {
    return labelUse;
  }

  /** Whether the user has named this column as the label, or in an option about features. */
  public boolean hasOtherUseFor(String column) {
    return column.equalsIgnoreCase(labelColumn)
        || Stream.of(
                InputOption.IGNORE,
                InputOption.KEEP,
                InputOption.TEXT,
                InputOption.CATEGORICAL,
                InputOption.WORDS)
            .anyMatch(option -> columns(option).stream().anyMatch(column::equalsIgnoreCase));
  }

  public Optional<String> labelColumn() {
    return Optional.ofNullable(labelColumn);
  }

  public boolean hasNumericLabel() {
    return numericLabel;
  }

  /** The spec that the rows must meet; empty if they set their own. */
  public InputSpec spec() {
    return spec;
  }

  /** The option's value, unless the user left it to be worked out. */
  public Optional<String> get(InputOption option) {
    return Optional.ofNullable(settings.get(option))
        .filter(value -> !(value.equals("auto") && option.defaultValue().equals("auto")));
  }

  public Encoding encoding(ByteSource file) throws IOException {
    return Encoding.of(file, get(InputOption.ENCODING).orElse(null));
  }

  public TableRequest tableRequest() {
    return new TableRequest(
        idColumn,
        labelColumn,
        weightColumn,
        siteColumn,
        labelUse != LabelUse.NONE,
        labelUse == LabelUse.REQUIRED,
        numericLabel,
        columns(InputOption.IGNORE),
        columns(InputOption.TEXT),
        Stream.concat(columns(InputOption.KEEP).stream(), Arrays.stream(kept)).toList(),
        choice(InputOption.DATES, DateOrder.class).orElse(null),
        choice(InputOption.MISSING, MissingValuePolicy.class).orElse(null),
        get(InputOption.UNSEEN).equals(Optional.of("refuse")),
        spec().table().orElse(null),
        !spec.isEmpty() || modelBegun,
        spec.numericClasses(),
        List.of(classes),
        !dense,
        grows,
        List.of(extras),
        new KindRequest(
            columns(InputOption.CATEGORICAL),
            columns(InputOption.WORDS),
            guesses && !modelBegun,
            prefersDense));
  }

  public void requireWidth(String file, int width) {
    spec.requireWidth(file, width, counterpart);
  }

  public void requireNoIdColumn(String file) {
    if (idColumn != null) {
      throw UserException.of(
          "%s has no named columns, so it has no id column '%s'. Leave out --id: a row's id is then"
              + " its position from 0.",
          file, idColumn);
    }
  }

  private <E extends Enum<E>> Optional<E> choice(InputOption option, Class<E> type) {
    return get(option).map(value -> Enum.valueOf(type, value.toUpperCase(Locale.ROOT)));
  }

  private List<String> columns(InputOption option) {
    return Arrays.stream(get(option).orElse("").split(","))
        .map(String::strip)
        .filter(name -> !name.isEmpty())
        .toList();
  }

  private ReadOptions changed(Consumer<ReadOptions> change) {
    try {
      ReadOptions copy = (ReadOptions) clone();
      copy.settings = new EnumMap<>(settings);
      change.accept(copy);
      return copy;
    } catch (CloneNotSupportedException impossible) {
      throw new AssertionError(impossible);
    }
  }
}
