module app {
  requires org.sundials4j.autodiff;
}
