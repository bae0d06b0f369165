package org.sundials4j;

/** A forward pass whose backward problems are solved by the cross-checking backend. */
record CrossCheckedPass(Backend backend, ForwardPass pass) implements ForwardPass {
  @Override
  public Trajectory trajectory() {
    return pass.trajectory();
  }

  @Override
  public void copyState(double time, double[] destination) {
    pass.copyState(time, destination);
  }

  @Override
  public double[] state(double time) {
    return pass.state(time);
  }

  @Override
  public InitialValueProblem prepareBackward(InitialValueProblem problem, double... times) {
    return pass.prepareBackward(problem, times);
  }

  @Override
  public Trajectory solveBackward(
      InitialValueProblem problem, IntegratorOptions options, double... times) {
    return backend.solve(prepareBackward(problem, times), options, times);
  }

  @Override
  public void close() {
    pass.close();
  }
}
