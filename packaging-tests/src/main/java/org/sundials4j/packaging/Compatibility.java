package org.sundials4j.packaging;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiParameter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;

/** Finds, with japicmp, what a program written or compiled against an earlier API would lose. */
public final class Compatibility {
  private static final String ROOT = "org.sundials4j.";

  /** Types that only the library implements. Any other may not gain an abstract method. */
  private static final Set<String> MAY_GAIN_METHODS =
      Set.of(
          "Backend",
          "Ensemble$Member",
          "EventOccurrence",
          "ForwardPass",
          "Gradient",
          "InitialValueProblem",
          "InitialValueProblem$Builder",
          "Integrator",
          "JacobianMatrix",
          "NewtonMatrix",
          "NonlinearSolution",
          "Objective$Term",
          "ReusableSolver",
          "RootGradient",
          "SolutionPoint",
          "SolutionPoint$Quantity",
          "Statistics",
          "StepReport",
          "Trajectory");

  private static final Set<JApiCompatibilityChangeType> GAINED_METHOD =
      Set.of(
          JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE,
          JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_TO_CLASS,
          JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_SUPERCLASS,
          JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE);

  private static final Set<AccessModifier> VISIBLE =
      Set.of(AccessModifier.PUBLIC, AccessModifier.PROTECTED);

  private Compatibility() {}

  /**
   * Takes the earlier checkout, the later one, and a folder to work in. Exits with 1 on a break.
   */
  public static void main(String[] args) throws IOException {
    List<String> breaks =
        breaks(
            jar(new PublicApi(Path.of(args[0])), Path.of(args[2], "earlier")),
            jar(new PublicApi(Path.of(args[1])), Path.of(args[2], "later")));
    breaks.forEach(System.out::println);
    System.out.println(
        breaks.isEmpty() ? "The API is binary and source compatible." : "The API is incompatible.");
    System.exit(breaks.isEmpty() ? 0 : 1);
  }

  static Path jar(PublicApi api, Path folder) throws IOException {
    Path classes = api.compile(folder.resolve("classes"));
    Path jar = folder.resolve("api.jar");
    ToolProvider tool = ToolProvider.findFirst("jar").orElseThrow();
    if (tool.run(System.out, System.err, "cf", jar.toString(), "-C", classes.toString(), ".")
        != 0) {
      throw new IOException("could not write " + jar);
    }
    return jar;
  }

  /** Returns a line for each incompatible change between two jars. */
  static List<String> breaks(Path earlier, Path later) {
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    List<JApiClass> types =
        new JarArchiveComparator(options)
            .compare(
                new JApiCmpArchive(earlier.toFile(), "earlier"),
                new JApiCmpArchive(later.toFile(), "later"));
    Set<String> visible =
        types.stream()
            .filter(
                type ->
                    type.getAccessModifier().getOldModifier().filter(VISIBLE::contains).isPresent())
            .map(JApiClass::getFullyQualifiedName)
            .collect(Collectors.toSet());
    List<String> breaks = new ArrayList<>();
    for (JApiClass type : types) {
      String name = type.getFullyQualifiedName();
      if (!wasApi(name, visible)) {
        continue;
      }
      collect(name, "", type, breaks);
      collect(name, " (superclass)", type.getSuperclass(), breaks);
      type.getInterfaces()
          .forEach(each -> collect(name, " (" + each.getFullyQualifiedName() + ")", each, breaks));
      type.getFields().forEach(field -> collect(name, "." + field.getName(), field, breaks));
      type.getMethods()
          .forEach(each -> collect(name, "." + each.getName() + parameters(each), each, breaks));
      if (!name.equals(ROOT + "SolverException")) {
        type.getConstructors().forEach(each -> collect(name, parameters(each), each, breaks));
      }
    }
    return breaks;
  }

  /** A public member of a type that is not public is out of an application's reach. */
  private static boolean wasApi(String type, Set<String> visible) {
    int nested = type.lastIndexOf('$');
    return visible.contains(type)
        && !type.equals(ROOT + "Backend$Provider")
        && (nested < 0
            ? PublicApi.PACKAGES.containsValue(type.substring(0, type.lastIndexOf('.')))
            : wasApi(type.substring(0, nested), visible));
  }

  private static void collect(
      String type, String member, JApiCompatibility part, List<String> breaks) {
    boolean mayGain = MAY_GAIN_METHODS.contains(type.substring(ROOT.length()));
    for (JApiCompatibilityChange change : part.getCompatibilityChanges()) {
      if (!(change.isBinaryCompatible() && change.isSourceCompatible())
          && !(mayGain && GAINED_METHOD.contains(change.getType()))) {
        breaks.add(type + member + ": " + change.getType());
      }
    }
  }

  private static String parameters(JApiBehavior behaviour) {
    return behaviour.getParameters().stream()
        .map(JApiParameter::getType)
        .collect(Collectors.joining(", ", "(", ")"));
  }
}
