import org.jspecify.annotations.NullMarked;

/** The sundials4j API, and the part of the solvers that every backend shares. */
@NullMarked
@SuppressWarnings("module") // The backends are built later.
module org.sundials4j {
  requires static org.jspecify;

  exports org.sundials4j;
  exports org.sundials4j.check to
      org.sundials4j.autodiff,
      org.sundials4j.bindings,
      org.sundials4j.mpi;
  exports org.sundials4j.driver to
      org.sundials4j.pure,
      org.sundials4j.bindings;
  exports org.sundials4j.kernel to
      org.sundials4j.pure,
      org.sundials4j.bindings;
  exports org.sundials4j.model to
      org.sundials4j.pure,
      org.sundials4j.bindings;
  exports org.sundials4j.spi to
      org.sundials4j.autodiff,
      org.sundials4j.pure,
      org.sundials4j.bindings;

  uses org.sundials4j.Backend.Provider;
  uses org.sundials4j.spi.Deriver;
}
