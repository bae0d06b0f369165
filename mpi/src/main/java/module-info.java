import org.jspecify.annotations.NullMarked;

/** The vector space of a program that runs under Open MPI. */
@NullMarked
module org.sundials4j.mpi {
  requires transitive org.sundials4j;
  requires org.bytedeco.javacpp;
  requires static org.jspecify;

  exports org.sundials4j.mpi;

  opens org.sundials4j.mpi to
      org.bytedeco.javacpp;
}
