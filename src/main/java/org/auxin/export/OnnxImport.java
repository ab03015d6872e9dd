package org.auxin.export;

import java.math.BigDecimal;
import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture;
import org.auxin.layer.Architecture.Item;
import org.auxin.layer.Architecture.Kind;
import org.auxin.layer.ImpliedActivations;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.model.format.Json;
import org.auxin.model.format.Labels;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.restore.Rules;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Selected;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.Wording;

/** Turns an ONNX file of Auxin's kinds of layer into a stored network. */
public final class OnnxImport {
  public static final Option<String> MEAN =
      Option.text(
          "import.mean",
          "",
          "each channel's mean, for a network that takes pixels from 0 to 1 less this, as after torchvision's Normalize");
  public static final Option<String> STD =
      Option.text("import.std", "", "each channel's deviation, by which it takes them divided");
  public static final Option<String> IMAGE =
      Option.text(
          "import.image",
          "",
          "the height and width of its images, such as 224x224, in place of the file's");
  public static final Option<String> CLASSES =
      Option.text(
          "import.classes",
          "",
          "a text file with the name of each class on a line; else they are numbered from 0");
  public static final List<Option<?>> OPTIONS = List.of(MEAN, STD, IMAGE, CLASSES);

  private static final int MAX_INPUTS = 10_000_000;
  private static final double WHITE = 255;

  /** A scaling that shrinks pixels less than this cannot have been meant for those up to 255. */
  private static final double UNSCALED = 0.5;

  private final OnnxFile file;
  private final Settings options;
  private final Progress progress;

  /**
   * Opens a file.
   *
   * @param beside reads the other files of its folder
   */
  public OnnxImport(
      String name, byte[] content, ModelFolder.Source beside, Settings options, Progress progress) {
    file = new OnnxFile(name, content, beside);
    this.options = options;
    this.progress = progress;
  }

  /**
   * The network.
   *
   * @param classes their names in the order of the outputs; empty for the file's own, or numbers
   */
  public StoredModel model(List<String> classes, String metrics) {
    List<OnnxStep> steps = new ArrayList<>(OnnxStep.of(file));
    steps.removeIf(step -> step.is("Identity"));
    boolean softmax = !steps.isEmpty() && steps.get(steps.size() - 1).is("Softmax", "LogSoftmax");
    OnnxChain chain = start(steps).read(softmax ? steps.subList(0, steps.size() - 1) : steps);
    List<Item> items = chain.items;
    boolean binary = chain.shape.size() == 1 && removeLast(items, Kind.SIGMOID);
    if (!removeLast(items, Kind.DENSE)) {
      throw UserException.of(
          "%s does not end in a dense layer, or in one and a softmax. Export it with its classifier; 'auxin encode' gives the layer before that.",
          file.name);
    }
    if (binary) {
      // The sigmoid of z is the softmax of 0 and z.
      float[] score = chain.weights.remove(chain.weights.size() - 1);
      float[] both = new float[2 * score.length];
      IntStream.range(0, score.length).forEach(row -> both[2 * row + 1] = score[row]);
      chain.weights.add(both);
    }
    int outputs = binary ? 2 : chain.shape.size();
    Kind usual =
        Stream.of(Kind.RELU, Kind.TANH, Kind.SIGMOID)
            .filter(new Architecture(items)::has)
            .findFirst()
            .orElse(Kind.RELU);
    Settings settings =
        Recipe.PLAIN
            .in(Settings.DEFAULTS)
            .with(NetworkOptions.LAYERS.key(), new ImpliedActivations(usual).of(items).text())
            .with(NetworkOptions.ACTIVATION.key(), usual.name().toLowerCase(Locale.ROOT))
            .with(NetworkOptions.TASK.key(), outputs == 1 ? "regress" : "classify")
            .with(NetworkOptions.PRETRAINED.key(), true)
            .with(MethodAxis.RULE.key(), MethodAxis.RULE.defaultName());
    Network network = Rules.network(settings, chain.input, outputs);
    FloatBuffer weights = FloatBuffer.allocate(network.parameters());
    chain.weights.forEach(weights::put);
    Scaling scaling = scaling(chain);
    if (Stream.of(weights.array(), scaling.means(), scaling.factors())
        .anyMatch(values -> Row.of(values).firstNonFinite() >= 0)) {
      throw file.damaged("its weights or its normalisation are not finite");
    }
    Shape input = chain.input;
    InputSpec spec = new InputSpec(input.size());
    return StoredNetwork.store(
        new Selected<>(new TrainedNetwork(network, scaling, weights.array()), ""),
        labels(classes, outputs),
        settings,
        input.positions() == 1 ? spec : spec.withRowShape(input.axes()),
        metrics);
  }

  private static boolean removeLast(List<Item> items, Kind kind) {
    boolean found = !items.isEmpty() && items.get(items.size() - 1).kind() == kind;
    if (found) {
      items.remove(items.size() - 1);
    }
    return found;
  }

  /** A chain of no layers yet, with the input's shape and any normalisation of the options. */
  private OnnxChain start(List<OnnxStep> steps) {
    long[] dims =
        file.input().getType().getTensorType().getShape().getDimList().stream()
            .skip(1)
            .mapToLong(dim -> dim.getDimValue())
            .toArray();
    if (dims.length != 1 && dims.length != 3) {
      throw UserException.of(
          "The input of %s has %d axes, and a network takes rows of features, with 2, or images, with 4. Export it with such an input.",
          file.name, dims.length + 1);
    }
    boolean channelsLast =
        steps.stream()
            .filter(step -> !step.is("Add", "Sub", "Mul", "Div", "Cast"))
            .limit(1)
            .anyMatch(OnnxChain::makesPlanar);
    String named = options.get(IMAGE);
    if (!named.isEmpty()) {
      Shape size =
          Shape.parse(named, 1)
              .filter(any -> dims.length == 3)
              .orElseThrow(
                  () ->
                      UserException.of(
                          "import.image cannot be '%s'. It is a size such as 224x224, for a network of images.",
                          named));
      dims[channelsLast ? 0 : 1] = size.height();
      dims[channelsLast ? 1 : 2] = size.width();
    }
    if (Arrays.stream(dims).anyMatch(size -> size < 1)
        || Arrays.stream(dims).asDoubleStream().reduce(1, (a, b) -> a * b) > MAX_INPUTS) {
      throw UserException.of(
          "The input of %s has no fixed size of up to %,d values. Give that of its images by an option such as import.image=224x224.",
          file.name, MAX_INPUTS);
    }
    int[] n = Arrays.stream(dims).mapToInt(Math::toIntExact).toArray();
    OnnxChain chain =
        n.length == 1
            ? new OnnxChain(file, Shape.flat(n[0]), OnnxLayout.FLAT, false)
            : channelsLast
                ? new OnnxChain(file, new Shape(n[0], n[1], n[2]), OnnxLayout.INTERLEAVED, false)
                : new OnnxChain(file, new Shape(n[1], n[2], n[0]), OnnxLayout.PLANAR, false);
    if (normalises()) {
      double[] means = numbers(MEAN, 0, chain.input.channels());
      double[] deviations = numbers(STD, 1, chain.input.channels());
      Arrays.setAll(chain.factors, i -> 1 / (WHITE * deviations[i % deviations.length]));
      Arrays.setAll(
          chain.shifts, i -> -means[i % means.length] / deviations[i % deviations.length]);
    }
    return chain;
  }

  private boolean normalises() {
    return options.has(MEAN) || options.has(STD);
  }

  private double[] numbers(Option<String> option, double fallback, int channels) {
    String text = options.has(option) ? options.get(option) : String.valueOf(fallback);
    List<String> parts = List.of(text.replaceAll("[\\s()\\[\\]]", "").split(",", -1));
    double[] numbers =
        parts.stream()
            .flatMap(part -> Labels.number(part).stream())
            .mapToDouble(BigDecimal::doubleValue)
            .toArray();
    if (numbers.length != parts.size()
        || (numbers.length != 1 && numbers.length != channels)
        || Arrays.stream(numbers)
            .anyMatch(value -> value < 0 || value > 1 || (value == 0 && fallback > 0))) {
      throw UserException.of(
          "%s cannot be '%s'. It is one number from 0 to 1, or one for each of the %d channels, with commas.",
          option.key(), text, channels);
    }
    return numbers;
  }

  private Scaling scaling(OnnxChain chain) {
    int size = chain.factors.length;
    double[] means = new double[size];
    for (int i = 0; i < size; i++) {
      means[i] = chain.shifts[i] == 0 ? 0 : -chain.shifts[i] / chain.factors[i];
    }
    double largest = Arrays.stream(chain.factors).map(Math::abs).max().orElseThrow();
    if (chain.input.positions() > 1 && largest > UNSCALED) {
      progress.warn(
          file.name
              + " does not scale pixels of 0 to 255 down, and images have those. If it was trained on others, give its normalisation by options such as"
              + " import.mean=0.485,0.456,0.406 and import.std=0.229,0.224,0.225, or for pixels of 0 to 1 by import.mean=0.");
    } else if (normalises() && largest < UNSCALED / WHITE) {
      progress.warn(
          file.name
              + " seems to scale pixels down by itself, and import.mean and import.std do so again. Leave them out, if so.");
    }
    return new Scaling(
        Matrix.of(means, 1, size).data, Matrix.of(chain.factors, 1, size).data, 0, 1);
  }

  private Labels labels(List<String> given, int outputs) {
    List<String> names = given.isEmpty() ? ownLabels(outputs) : given;
    if (names.size() != (outputs == 1 ? 0 : outputs)) {
      throw UserException.of(
          "import.classes names %s, but %s has %s. Give a line for each output of a classifier.",
          Wording.count(names.size(), "class"), file.name, Wording.count(outputs, "output"));
    }
    Set<String> seen = new HashSet<>();
    List<String> twice = names.stream().filter(name -> !seen.add(name)).toList();
    if (!twice.isEmpty()) {
      progress.note(
          "Several classes are called "
              + Wording.quoted(twice)
              + ", so each of those gets its number too.");
    }
    return outputs == 1
        ? Labels.NONE
        : new Labels(
            IntStream.range(0, outputs)
                .mapToObj(i -> twice.contains(names.get(i)) ? names.get(i) + " " + i : names.get(i))
                .toList(),
            Labels.Type.TEXT);
  }

  /** Those that Auxin's own export wrote, or else numbers. */
  private List<String> ownLabels(int outputs) {
    List<String> numbers =
        IntStream.range(0, outputs == 1 ? 0 : outputs).mapToObj(String::valueOf).toList();
    return file.property("labels")
        .filter(any -> file.model.getProducerName().equals(OnnxGraph.PRODUCER))
        .map(text -> List.of(Json.GSON.fromJson(text, String[].class)))
        .orElse(numbers);
  }
}
