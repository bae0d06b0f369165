package org.sundials4j.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules of the compatibility check, on APIs of one type. */
class CompatibilityTest {
  private final Path folder;

  CompatibilityTest(@TempDir Path folder) {
    this.folder = folder;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          class Method            | public void a() {}        |                                    | METHOD_REMOVED
          class Method            | public void a() {}        | void a() {}                        | METHOD_LESS_ACCESSIBLE
          class Method            | protected int a;          | protected long a;                  | FIELD_TYPE_CHANGED
          class Method            | public void a() {}        | public void a() throws Exception {} | METHOD_NOW_THROWS_CHECKED_EXCEPTION
          class Method            | public Method(int a) {}   | public Method(long a) {}           | CONSTRUCTOR_REMOVED
          class Method            | public class Inner {}     |                                    | CLASS_REMOVED
          class Method            | public class Inner {}     | class Inner {}                     | CLASS_LESS_ACCESSIBLE
          interface OdeFunction   | void a();                 | void a(); void b();                | METHOD_ADDED_TO_INTERFACE
          interface SystemSolver  | void a();                 | void a(); void b();                | METHOD_ADDED_TO_INTERFACE
          interface VectorSpace   | default void a() {}       | void a();                          | METHOD_NOW_ABSTRACT
          interface Trajectory    | void a();                 |                                    | METHOD_REMOVED
          class SolverException   | public void a() {}        |                                    | METHOD_REMOVED
          """)
  void findsABreak(String type, String earlier, String later, String change) throws IOException {
    assertThat(breaks("org.sundials4j", type, earlier, later))
        .anyMatch(line -> line.endsWith(change));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          org.sundials4j       | class Method          |                                 | public void a() {}
          org.sundials4j       | class Method          |                                 | public interface New { void a(); }
          org.sundials4j       | class Method          | void a() {}                     |
          org.sundials4j       | class Method          | static class A { public int a; } | static class A {}
          org.sundials4j       | class Method          | interface A { class B {} }      |
          org.sundials4j       | enum Constraint       | A                               | A, B
          org.sundials4j       | interface VectorSpace | void a();                       | void a(); default void b() {}
          org.sundials4j       | interface Trajectory  | void a();                       | void a(); void b();
          org.sundials4j       | interface Backend     | interface Provider { int a(); } | interface Provider { int b(); }
          org.sundials4j       | class SolverException | public SolverException(int a) {} | public SolverException(long a) {}
          org.sundials4j.model | class Model           | public void a() {}              |
          """)
  void allowsAChange(String inPackage, String type, String earlier, String later)
      throws IOException {
    assertThat(breaks(inPackage, type, earlier, later)).isEmpty();
  }

  private List<String> breaks(String inPackage, String type, String earlier, String later)
      throws IOException {
    return Compatibility.breaks(
        jar("earlier", inPackage, type, earlier), jar("later", inPackage, type, later));
  }

  private Path jar(String version, String inPackage, String type, String members)
      throws IOException {
    Path checkout = folder.resolve(version);
    Path sources = Files.createDirectories(checkout.resolve("api/src/main/java/org"));
    Files.writeString(
        sources.resolve(type.substring(type.indexOf(' ') + 1) + ".java"),
        "package %s; public %s { %s }".formatted(inPackage, type, members == null ? "" : members));
    return Compatibility.jar(new PublicApi(checkout), checkout);
  }
}
