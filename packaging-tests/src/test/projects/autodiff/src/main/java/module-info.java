module app {
  requires org.sundials4j.autodiff;

  opens app to
      org.sundials4j.autodiff;
}
