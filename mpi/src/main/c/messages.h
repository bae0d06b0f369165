// The few MPI calls that the space is built on. Only start and finish wait for another rank.
// A negative result is an MPI error code, negated.
#ifndef S4J_MESSAGES_H
#define S4J_MESSAGES_H

#include <dlfcn.h>
#include <mpi.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>

// A communicator of our own, so that other users of MPI in this process never meet our messages.
static MPI_Comm s4j_world;
static int s4j_started_mpi;

// Open MPI's plugins look for its symbols in the global scope, and the JVM loads libraries locally.
static void s4j_share_symbols(void) {
  Dl_info library;
  if (dladdr((void *)MPI_Init_thread, &library)) {
    dlopen(library.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
  }
}

// The JVM lives on these signals. MPI and its network libraries are asked to leave them alone, and
// the handlers are put back in case one does not.
static int s4j_init_keeping_signals(void) {
  enum { COUNT = 5 };
  const int signals[COUNT] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGPIPE};
  struct sigaction handlers[COUNT];
  setenv("OMPI_MCA_opal_signal", "", 0);
  setenv("UCX_ERROR_SIGNALS", "", 0);
  setenv("IPATH_NO_BACKTRACE", "1", 0);
  setenv("HFI_NO_BACKTRACE", "1", 0);
  for (int i = 0; i < COUNT; i++) sigaction(signals[i], NULL, &handlers[i]);
  int provided;
  int error = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
  for (int i = 0; i < COUNT; i++) sigaction(signals[i], &handlers[i], NULL);
  return error;
}

static int s4j_start(void) {
  int started, finished;
  MPI_Finalized(&finished);
  if (finished) return -MPI_ERR_OTHER;
  MPI_Initialized(&started);
  if (!started) {
    s4j_share_symbols();
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // Without mpirun, start no daemon.
    setenv("OMPI_MCA_mpi_yield_when_idle", "0", 0);     // The caller decides how to wait.
    int error = s4j_init_keeping_signals();
    if (error) return -error;
    s4j_started_mpi = 1;
  }
  int error = MPI_Comm_dup(MPI_COMM_WORLD, &s4j_world);
  return error ? -error : -MPI_Comm_set_errhandler(s4j_world, MPI_ERRORS_RETURN);
}

static int s4j_finish(void) { return s4j_started_mpi ? -MPI_Finalize() : 0; }

static int s4j_rank(void) {
  int rank;
  int error = MPI_Comm_rank(s4j_world, &rank);
  return error ? -error : rank;
}

static int s4j_size(void) {
  int size;
  int error = MPI_Comm_size(s4j_world, &size);
  return error ? -error : size;
}

// Returns a request, for s4j_test.
static int64_t s4j_send(int to, int tag, int64_t address, int count) {
  MPI_Request request;
  int error = MPI_Isend((void *)address, count, MPI_DOUBLE, to, tag, s4j_world, &request);
  return error ? -error : (int64_t)request;
}

// Sends an empty message, whose delivery is not waited for.
static int s4j_notify(int to, int tag) {
  MPI_Request request;
  int error = MPI_Isend(NULL, 0, MPI_DOUBLE, to, tag, s4j_world, &request);
  return error ? -error : -MPI_Request_free(&request);
}

// Returns the tag and the length of the next message in the high and low half, or 0 if none is in.
static int64_t s4j_probe(int from) {
  int found, count;
  MPI_Status status;
  int error = MPI_Iprobe(from, MPI_ANY_TAG, s4j_world, &found, &status);
  if (error || !found) return -error;
  error = MPI_Get_count(&status, MPI_DOUBLE, &count);
  return error ? -error : (int64_t)status.MPI_TAG << 32 | count;
}

// Returns a request, for s4j_test.
static int64_t s4j_receive(int from, int64_t address, int count) {
  MPI_Request request;
  int error = MPI_Irecv((void *)address, count, MPI_DOUBLE, from, MPI_ANY_TAG, s4j_world, &request);
  return error ? -error : (int64_t)request;
}

// Returns 1, and frees the request, if it is complete.
static int s4j_test(int64_t handle) {
  MPI_Request request = (MPI_Request)handle;
  int done;
  int error = MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return error ? -error : done;
}

static const char *s4j_describe(int error) {
  static char text[MPI_MAX_ERROR_STRING];
  int length, finished;
  MPI_Finalized(&finished);
  if (finished) return "MPI has been finalized";
  return MPI_Error_string(error, text, &length) ? "unknown error" : text;
}

#endif
