// The native half of HostTest: a program that calls MPI itself.
#include <jni.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#define HOST(name) Java_org_sundials4j_mpi_HostTest_00024Host_##name

JNIEXPORT void HOST(initialize)(JNIEnv *env, jclass host, jint level) {
  const int levels[] = {MPI_THREAD_SINGLE, MPI_THREAD_FUNNELED, MPI_THREAD_SERIALIZED};
  int provided;
  setenv("OMPI_MCA_opal_signal", "", 0);  // The JVM needs its own handlers.
  MPI_Init_thread(NULL, NULL, levels[level], &provided);
}

JNIEXPORT jint HOST(countRanks)(JNIEnv *env, jclass host) {
  int count = 1;
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  return count;
}

static void finish(void) { MPI_Finalize(); }

JNIEXPORT void HOST(finish)(JNIEnv *env, jclass host) { finish(); }

JNIEXPORT void HOST(finishAfterTheJvm)(JNIEnv *env, jclass host) { atexit(finish); }

static int print_thread(MPI_Comm comm, int key, void *value, void *extra) {
  int is_main;
  MPI_Is_thread_main(&is_main);
  printf("finalized on %s thread\n", is_main ? "the main" : "another");
  return fflush(stdout);
}

JNIEXPORT void HOST(watchFinalize)(JNIEnv *env, jclass host) {
  int key;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, print_thread, &key, NULL);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
}
