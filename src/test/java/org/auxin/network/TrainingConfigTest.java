package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodChoice;
import org.auxin.config.MethodEntry;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.Activation;
import org.auxin.network.optimizer.Sgd;
import org.auxin.network.plan.ConfigResolver;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.rule.Backprop;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.network.strategy.Sync;
import org.auxin.rounds.MemoryRunner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TrainingConfigTest {
  /** A method that prefers some settings, and works only beside certain other methods. */
  private record Fussy(Settings preferences, Settings needs) implements Rule {
    @Override
    public Optional<String> incompatibility(TrainingConfig config) {
      return config.settings().asMap().entrySet().containsAll(needs.asMap().entrySet())
          ? Optional.empty()
          : Optional.of("fussy needs " + needs.asMap());
    }
  }

  private static TrainingConfig withFussy(String prefers, String needs, String... given) {
    MethodEntry<Rule> fussy =
        new MethodEntry<>(
            "fussy",
            "",
            "",
            List.of(),
            s -> new Fussy(Settings.parse(prefers.split(" ", -1)), Settings.parse(needs)));
    List<MethodChoice<? extends Method>> choices = new ArrayList<>(MethodRegistry.CHOICES);
    choices.set(0, new MethodChoice<>("rule", "", List.of(Backprop.ENTRY, fussy)));
    return ConfigResolver.complete(Settings.parse(given).with("rule", "fussy"), choices);
  }

  @Test
  void preferencesReplaceDefaultsButNotTheUsersSettings() {
    String prefers = "optimizer=sgd network.activation=tanh sgd.rate=0.5";
    TrainingConfig config = withFussy(prefers, "rule=fussy", "network.activation=sigmoid");
    assertThat(config.optimizer()).isEqualTo(new Sgd(0.5, 0.9, true, 0));
    assertThat(config.activation()).isEqualTo(Activation.SIGMOID);
  }

  @Test
  void aChoiceLeftOpenBecomesTheNearestThatWorks() {
    assertThat(withFussy("a.b=c", "strategy=local-sgd").strategy()).isInstanceOf(LocalSgd.class);
  }

  @Test
  void aCombinationThatCannotWorkNamesTheNearestThatDoes() {
    assertThatThrownBy(() -> withFussy("a.b=c", "strategy=local-sgd", "strategy=sync"))
        .isInstanceOf(UserException.class)
        .hasMessage(
            "fussy needs {strategy=local-sgd}. The nearest that works is --rule fussy --strategy local-sgd.");
  }

  @Test
  void onlyAnOpenStrategyGivesWayOnStages() {
    assertThat(ConfigResolver.forStages(ToyProblems.config("seed=1")).strategy())
        .isInstanceOf(LocalSgd.class);
    assertThat(ConfigResolver.forStages(ToyProblems.config("strategy=sync")).strategy())
        .isInstanceOf(Sync.class);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "optimizer=adm | Did you mean adam?",
        "layers=256,,10 | --layers cannot hold ''",
        "layers=0 | cannot hold '0'",
        "layers=dropout1 | cannot hold 'dropout1'",
        "layers=resconv8k4 | odd kernel",
        "layers=99999xres8 | more than 1,000 layers",
        "layers=20000,20000 | over the limit",
        "layers=conv4 | not square images",
        "layers=8,conv4 network.image=2x4 | Layer 2 of --layers needs an image",
        "layers=pool,pool network.image=2x4 | Layer 2 of --layers needs an image",
        "network.image=big | such as 28x28",
        "task=regress network.loss=hinge | a regression has none",
        "adam.rate=-1 | above 0",
        "batch=0 | at least 1"
      })
  void refusesMistakesBeforeTraining(String settings, String message) {
    assertThatThrownBy(
            () -> ToyProblems.trainer(ToyProblems.config(settings), new MemoryRunner<>(List.of())))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(message);
  }
}
