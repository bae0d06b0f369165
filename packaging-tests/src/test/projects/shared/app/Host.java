package app;

import java.io.File;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A container. It runs a program in two class loaders by turns, discards them, and runs it in a
 * third. The arguments are the loaders' class path, the program's class, and its own arguments.
 */
public final class Host {
  /** The parent of all three, with the jars that the property "shared" lists. */
  private static ClassLoader parent = ClassLoader.getPlatformClassLoader();

  public static void main(String[] args) throws Exception {
    if (System.getProperty("shared") != null) {
      parent = loader(System.getProperty("shared"));
    }
    List<WeakReference<ClassLoader>> discarded = runInTwo(args);
    System.gc();
    if (Boolean.getBoolean("awaitCollection")) {
      for (int tries = 0; tries < 300 && !allCollected(discarded); tries++) {
        Thread.sleep(100);
        System.gc();
      }
      System.out.println("collected=" + allCollected(discarded));
    }
    try (URLClassLoader third = loader(args[0])) {
      run(third, args);
    }
  }

  private static boolean allCollected(List<WeakReference<ClassLoader>> loaders) {
    return loaders.stream().allMatch(loader -> loader.refersTo(null));
  }

  private static List<WeakReference<ClassLoader>> runInTwo(String[] args) throws Exception {
    try (URLClassLoader first = loader(args[0]);
        URLClassLoader second = loader(args[0])) {
      run(first, args);
      run(second, args);
      run(first, args);
      return List.of(new WeakReference<>(first), new WeakReference<>(second));
    }
  }

  private static URLClassLoader loader(String classPath) throws Exception {
    List<URL> jars = new ArrayList<>();
    for (String jar : classPath.split(File.pathSeparator)) {
      jars.add(Path.of(jar).toUri().toURL());
    }
    return new URLClassLoader(jars.toArray(URL[]::new), parent);
  }

  private static void run(ClassLoader loader, String[] args) throws Exception {
    loader
        .loadClass(args[1])
        .getMethod("main", String[].class)
        .invoke(null, (Object) Arrays.copyOfRange(args, 2, args.length));
  }
}
