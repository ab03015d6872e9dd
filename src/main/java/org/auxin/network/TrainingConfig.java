package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Activation;
import org.auxin.layer.Architecture;
import org.auxin.layer.Loss;
import org.auxin.layer.Shape;

/**
 * The configuration of a network's training: one method for each {@link MethodAxis}, and all
 * settings. It is a plain value that needs no data. {@code network.plan.NetworkPlanner} makes it
 * from what the user gave.
 */
public final class TrainingConfig implements Serializable {

  private final Settings given;
  private final Settings settings;
  private final Architecture architecture;
  private final EnumMap<MethodAxis, Method> methods;

  /** Options hold parsers, which cannot be serialised, so only the driver has them. */
  private final transient Map<MethodAxis, List<Option<?>>> options;

  /**
   * Holds a resolved configuration.
   *
   * @param given what the user set
   * @param settings the same, with the methods' names and preferences filled in
   * @param options the options that each chosen method takes
   */
  public TrainingConfig(
      Settings given,
      Settings settings,
      Map<MethodAxis, Method> methods,
      Map<MethodAxis, List<Option<?>>> options) {
    this.given = given;
    this.settings = settings;
    this.architecture = Architecture.parse(settings.get(NetworkOptions.LAYERS));
    this.methods = new EnumMap<>(methods);
    this.options = new EnumMap<>(options);
  }

  /** The same methods, with a value that the data has decided. */
  public TrainingConfig with(String key, Object value) {
    return new TrainingConfig(given, settings.with(key, value), methods, options);
  }

  /** The flags, and every option of these methods with its value. */
  public Settings complete() {
    Map<String, String> all = new TreeMap<>(settings.asMap());
    all.keySet().removeIf(key -> key.contains("."));
    all.put(NetworkOptions.LAYERS.key(), settings.get(NetworkOptions.LAYERS));
    all.put(Augmentation.OPTION.key(), augmentation().text());
    all.remove(LearningRate.FLAG.option().key()); // The method's own rate option records it.
    options().forEach(option -> all.put(option.key(), String.valueOf(settings.get(option))));
    return new Settings(all);
  }

  /** The settings that the user gave. */
  public Settings given() {
    return given;
  }

  /** The flags and options as given, with the methods' names and preferences filled in. */
  public Settings settings() {
    return settings;
  }

  /** The options of all networks and of these methods. For the driver only. */
  public List<Option<?>> options() {
    List<Option<?>> all = new ArrayList<>(NetworkOptions.ALL);
    options.values().forEach(all::addAll);
    return all;
  }

  /** The options of one axis's method. For the driver only. */
  public List<Option<?>> options(MethodAxis axis) {
    return Objects.requireNonNull(options.get(axis));
  }

  /** The name of the method chosen for an axis. */
  public String name(MethodAxis axis) {
    return Objects.requireNonNull(settings.asMap().get(axis.key()));
  }

  public boolean isGiven(MethodAxis axis) {
    return given.asMap().containsKey(axis.key());
  }

  public boolean isDefault(MethodAxis axis) {
    return name(axis).equals(axis.defaultName());
  }

  public Architecture architecture() {
    return architecture;
  }

  /** Decides whether rows are images: by the settings, else the file, else the layers' need. */
  public Shape inputShape(int width, Optional<Shape> fileImage) {
    Optional<Shape> image = statedImage().or(() -> fileImage);
    if (image.isEmpty() && !architecture.needsImages()) {
      return Shape.flat(width);
    }
    int side = (int) Math.round(Math.sqrt(width));
    Shape shape = image.orElse(new Shape(side, side, 1));
    if ((long) shape.height() * shape.width() * shape.channels() != width) {
      throw UserException.of(
          "Rows of %d features are not %s images. Give their shape with"
              + " --set network.image=HEIGHTxWIDTHxCHANNELS.",
          width, image.isPresent() ? shape : "square");
    }
    return shape;
  }

  /** The shape that {@code network.image} gives, unless it is auto. */
  public Optional<Shape> statedImage() {
    String text = settings.get(NetworkOptions.IMAGE).toLowerCase(Locale.ROOT);
    if (text.equals("auto")) {
      return Optional.empty();
    }
    return Optional.of(
        Shape.parse(text, 1)
            .orElseThrow(
                () ->
                    UserException.of(
                        "network.image cannot be '%s': it is auto, or a shape such as 28x28 or 32x32x3.",
                        text)));
  }

  public long seed() {
    return Long.parseLong(settings.asMap().getOrDefault("seed", "1"));
  }

  public Task task() {
    return Task.of(settings);
  }

  /** Whether the outputs are numbers, as an autoencoder's are too. */
  public boolean isRegression() {
    return task() != Task.CLASSIFY;
  }

  public Recipe recipe() {
    return Recipe.of(settings);
  }

  public Augmentation augmentation() {
    return Augmentation.of(settings);
  }

  public Activation activation() {
    return NetworkOptions.activation(settings);
  }

  public Loss loss() {
    return LossOptions.loss(settings);
  }

  public Rule rule() {
    return method(MethodAxis.RULE, Rule.class);
  }

  public Optimizer optimizer() {
    return method(MethodAxis.OPTIMIZER, Optimizer.class);
  }

  public Preconditioner preconditioner() {
    return method(MethodAxis.PRECONDITIONER, Preconditioner.class);
  }

  public Codec codec() {
    return method(MethodAxis.CODEC, Codec.class);
  }

  public Sampler sampler() {
    return method(MethodAxis.SAMPLER, Sampler.class);
  }

  /**
   * The first of the rule, the optimizer and the strategy that has a distributed loop of its own.
   */
  public MethodAxis loopAxis() {
    return methods.keySet().stream()
        .filter(axis -> methods.get(axis) instanceof TrainingStrategy)
        .findFirst()
        .orElseThrow();
  }

  /** The method of the {@link #loopAxis}. */
  public TrainingStrategy strategy() {
    return method(loopAxis(), TrainingStrategy.class);
  }

  public Method method(MethodAxis axis) {
    return method(axis, Method.class);
  }

  /** An axis's method as the command line names it, such as {@code --rule admm}. */
  public String flag(MethodAxis axis) {
    return "--" + axis.key() + " " + name(axis);
  }

  /** The method that {@code --strategy} names, even if another method's loop is run. */
  public TrainingStrategy namedStrategy() {
    return method(MethodAxis.STRATEGY, TrainingStrategy.class);
  }

  /** The first choice that needs every input of a row and not just its non-zeros, as a clause. */
  public Optional<String> denseNeed() {
    for (MethodAxis axis : MethodAxis.values()) {
      if (!method(axis).takesSparseRows() && (axis == MethodAxis.OPTIMIZER || !isDefault(axis))) {
        return Optional.of(flag(axis) + " needs dense rows");
      }
    }
    if (architecture.has(Architecture.Kind.BN)) {
      return Optional.of("bn needs dense rows");
    }
    return settings.get(NetworkOptions.ANGLES)
        ? Optional.of("network.angles needs dense rows")
        : Optional.empty();
  }

  /** Why the chosen methods do not go together, according to the first that finds a reason. */
  public Optional<String> incompatibility() {
    return methods.values().stream()
        .flatMap(method -> method.incompatibility(this).stream())
        .findFirst();
  }

  private <T extends Method> T method(MethodAxis axis, Class<T> type) {
    return type.cast(Objects.requireNonNull(methods.get(axis)));
  }
}
