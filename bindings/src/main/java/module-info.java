import org.jspecify.annotations.NullMarked;

/** The native backend: C SUNDIALS through JavaCPP. */
@NullMarked
module org.sundials4j.bindings {
  requires transitive org.sundials4j;
  requires org.bytedeco.javacpp;
  requires static org.jspecify;

  opens org.sundials4j.bindings.preset to
      org.bytedeco.javacpp;
  opens org.sundials4j.bindings.raw to
      org.bytedeco.javacpp;

  provides org.sundials4j.Backend.Provider with
      org.sundials4j.bindings.NativeBackendProvider;
}
