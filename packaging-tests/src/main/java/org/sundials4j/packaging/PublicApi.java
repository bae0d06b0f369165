package org.sundials4j.packaging;

import com.sun.source.util.JavacTask;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** The exported packages of a checkout. */
record PublicApi(Path checkout) {
  /** Each exported package, by the folder of its module. */
  static final Map<String, String> PACKAGES =
      Map.of(
          "api", "org.sundials4j",
          "autodiff", "org.sundials4j.autodiff",
          "mpi", "org.sundials4j.mpi");

  /**
   * Compiles the exported packages, and what they use, into a folder.
   *
   * @throws IllegalArgumentException with the compiler's messages, if they do not compile
   */
  Path compile(Path classes) throws IOException {
    StringWriter messages = new StringWriter();
    if (!task(Files.createDirectories(classes), messages).call()) {
      throw new IllegalArgumentException(checkout + " does not compile:\n" + messages);
    }
    return classes;
  }

  /** Returns a compilation of the exported packages' modules, as one, on this JVM's class path. */
  JavacTask task(Path classes, StringWriter messages) throws IOException {
    List<Path> sources = new ArrayList<>();
    for (String module : PACKAGES.keySet()) {
      Path root = checkout.resolve(module).resolve("src/main/java/org");
      if (Files.isDirectory(root)) { // An early commit may lack a module.
        try (Stream<Path> files = Files.walk(root)) {
          files.filter(file -> file.toString().endsWith(".java")).forEach(sources::add);
        }
      }
    }
    if (sources.isEmpty()) {
      throw new IllegalArgumentException(checkout + " holds no API");
    }
    JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    StandardJavaFileManager files =
        compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8);
    return (JavacTask)
        compiler.getTask(
            messages,
            files,
            null,
            List.of("--release", "17", "-proc:none", "-d", classes.toString()),
            null,
            files.getJavaFileObjectsFromPaths(sources));
  }
}
