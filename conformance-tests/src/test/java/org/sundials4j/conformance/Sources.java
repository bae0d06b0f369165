package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.tools.ToolProvider;
import org.sundials4j.OdeFunction;

/** Compiles functions while a test runs. */
final class Sources {
  private Sources() {}

  /** Compiles into a folder, against the classes that are there already. */
  static URLClassLoader compile(Path folder, String source, String... options) throws Exception {
    Path file = Files.writeString(folder.resolve("Functions.java"), source);
    Path api =
        Path.of(OdeFunction.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    List<String> arguments = new ArrayList<>(List.of(options));
    arguments.addAll(
        List.of("-proc:none", "-cp", api + File.pathSeparator + folder, file.toString()));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, arguments.toArray(String[]::new)))
        .isZero();
    return new URLClassLoader(new URL[] {folder.toUri().toURL()});
  }

  static OdeFunction instance(ClassLoader loader, String name) throws ReflectiveOperationException {
    var constructor = loader.loadClass(name).getDeclaredConstructor();
    constructor.setAccessible(true);
    return (OdeFunction) constructor.newInstance();
  }
}
