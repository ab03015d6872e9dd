package org.auxin.export;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.error.UserException;

/**
 * One node on the way from a graph's input to its output. The arms of a sum are the steps from
 * where the way forked; other nodes have none.
 */
record OnnxStep(NodeProto node, List<OnnxStep> branch, List<OnnxStep> shortcut) {
  private static final List<String> KNOWN =
      List.of(
          "Add AveragePool BatchNormalization Cast Conv Div Dropout Flatten Gemm GlobalAveragePool Identity LogSoftmax MatMul MaxPool Mul ReduceMean Relu Reshape Sigmoid Softmax Squeeze Sub Tanh Transpose"
              .split(" ", -1));

  boolean isSum() {
    return !branch.isEmpty();
  }

  boolean is(String... types) {
    return List.of(types).contains(node.getOpType());
  }

  /**
   * The steps to the file's first output. Nodes that only lead to other outputs are passed over.
   */
  static List<OnnxStep> of(OnnxFile file) {
    String output = file.model.getGraph().getOutput(0).getName();
    Map<String, List<OnnxStep>> ways = new HashMap<>(Map.of(file.input().getName(), List.of()));
    for (NodeProto node : needed(file, output)) {
      List<List<OnnxStep>> arriving =
          node.getInputList().stream().filter(ways::containsKey).map(ways::get).toList();
      if (arriving.size() > (node.getOpType().equals("Add") ? 2 : 1)) {
        throw file.refuse(
            node,
            "joins two computed tensors, as SiLU and gates do, and Auxin does only in the sum of a residual block");
      }
      ways.put(
          node.getOutput(0),
          arriving.size() == 1
              ? extended(arriving.get(0), new OnnxStep(node, List.of(), List.of()))
              : summed(file, node, arriving));
    }
    return ways.getOrDefault(output, List.of());
  }

  /** The nodes between the input and an output, in order. A tensor's shape counts as a constant. */
  private static List<NodeProto> needed(OnnxFile file, String output) {
    Set<String> computed = new HashSet<>(Set.of(file.input().getName()));
    List<NodeProto> nodes = new ArrayList<>();
    for (NodeProto node : file.model.getGraph().getNodeList()) {
      if (!node.getOpType().equals("Shape")
          && node.getInputList().stream().anyMatch(computed::contains)) {
        computed.addAll(node.getOutputList());
        nodes.add(node);
      }
    }
    Set<String> wanted = new HashSet<>(Set.of(output));
    Deque<NodeProto> needed = new ArrayDeque<>();
    for (int i = nodes.size() - 1; i >= 0; i--) {
      NodeProto node = nodes.get(i);
      if (node.getOutputList().stream().anyMatch(wanted::contains)) {
        wanted.addAll(node.getInputList());
        needed.push(node);
      }
    }
    List<String> unknown =
        needed.stream()
            .map(
                node ->
                    (List.of("", "ai.onnx").contains(node.getDomain())
                            ? ""
                            : node.getDomain() + ".")
                        + node.getOpType())
            .filter(type -> !KNOWN.contains(type))
            .distinct()
            .toList();
    if (!unknown.isEmpty()) {
      throw UserException.of(
          "%s cannot be imported, since Auxin has no layer for %s. Use a network of convolutions, batch norm, ReLU, tanh, sigmoid, pools, residual sums and dense layers, such as a ResNet.",
          file.name, String.join(", ", unknown));
    }
    for (NodeProto node : needed) {
      if (node.getOutputList().stream()
          .skip(1)
          .anyMatch(extra -> !extra.isEmpty() && wanted.contains(extra))) {
        throw file.refuse(node, "passes on more than one result");
      }
    }
    return List.copyOf(needed);
  }

  private static List<OnnxStep> summed(OnnxFile file, NodeProto node, List<List<OnnxStep>> arms) {
    boolean firstIsLonger = arms.get(0).size() > arms.get(1).size();
    List<OnnxStep> longer = arms.get(firstIsLonger ? 0 : 1);
    List<OnnxStep> shorter = arms.get(firstIsLonger ? 1 : 0);
    int fork = 0;
    while (fork < shorter.size() && longer.get(fork).output().equals(shorter.get(fork).output())) {
      fork++;
    }
    OnnxStep sum =
        new OnnxStep(
            node, longer.subList(fork, longer.size()), shorter.subList(fork, shorter.size()));
    // A layer that both arms hold would get two copies of its weights.
    Set<String> own = sum.branch.stream().flatMap(OnnxStep::outputs).collect(Collectors.toSet());
    if (!sum.isSum() || sum.shortcut.stream().flatMap(OnnxStep::outputs).anyMatch(own::contains)) {
      throw file.refuse(
          node, "adds two paths that share layers after they part, and so is no residual block");
    }
    return extended(longer.subList(0, fork), sum);
  }

  private String output() {
    return node.getOutput(0);
  }

  private Stream<String> outputs() {
    return Stream.concat(
        Stream.of(output()),
        Stream.concat(branch.stream(), shortcut.stream()).flatMap(OnnxStep::outputs));
  }

  private static List<OnnxStep> extended(List<OnnxStep> way, OnnxStep step) {
    return Stream.concat(way.stream(), Stream.of(step)).toList();
  }
}
