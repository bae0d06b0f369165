// Allocators that fail when a test asks. check-memory has the glue call these in place of libc's.
#include <jni.h>
#include <stdbool.h>
#include <stdlib.h>

static _Thread_local int left = -1;
static _Thread_local bool failed;

static bool granted(void) {
  if (left < 0 || left-- > 0) return true;
  failed = true;
  return false;
}

void *scarce_malloc(size_t size) { return granted() ? malloc(size) : NULL; }
void *scarce_calloc(size_t count, size_t size) { return granted() ? calloc(count, size) : NULL; }
void *scarce_realloc(void *old, size_t size) { return granted() ? realloc(old, size) : NULL; }

JNIEXPORT jboolean JNICALL Java_org_sundials4j_conformance_ScarceMemory_failAfter(JNIEnv *env,
                                                                                  jclass caller,
                                                                                  jint count) {
  (void)env, (void)caller;
  const bool happened = failed;
  left = count;
  failed = false;
  return happened;
}
