#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "vector_content.h"

#if SUNDIALS_VERSION_MAJOR >= 7
#include <sundials/sundials_core.h>

static void keep_error(int line, const char *function, const char *file, const char *message,
                       SUNErrCode code, void *bridge, SUNContext context) {
  (void)line, (void)file, (void)context;
  s4j_keep_message(code, "", function, (char *)(message ? message : SUNGetErrMsg(code)), bridge);
}

// Warnings bypass the handlers, and a logger would print them. Without one they are dropped.
static bool create_context(s4j_bridge *bridge) {
  return SUNContext_Create(SUN_COMM_NULL, &bridge->context) == 0 &&
         SUNContext_ClearErrHandlers(bridge->context) == 0 &&
         SUNContext_PushErrHandler(bridge->context, keep_error, bridge) == 0 &&
         SUNContext_SetLogger(bridge->context, NULL) == 0;
}
#else
static bool create_context(s4j_bridge *bridge) {
  return SUNContext_Create(NULL, &bridge->context) == 0;
}
#endif

s4j_bridge *s4j_bridge_new(JNIEnv *env, jclass unused, jobject callbacks, int slots) {
  (void)unused;
  const int length = S4J_MAIL_TRANSFERS + 2 * (slots + 1);
  s4j_bridge *bridge = calloc(1, sizeof *bridge + length * sizeof(double));
  if (!bridge) return NULL;
  (*env)->GetJavaVM(env, &bridge->vm);
  bridge->queue.shortest_shared = INT_MAX;
  bridge->mailbox_length = length;
  bridge->mailbox_end = S4J_MAIL_TRANSFERS;
  bridge->transferred = calloc(length, sizeof(N_Vector));
  bridge->callbacks = (*env)->NewWeakGlobalRef(env, callbacks);
  bridge->callbacks_class = (*env)->NewWeakGlobalRef(env, (*env)->GetObjectClass(env, callbacks));
  if (bridge->callbacks_class) {
    bridge->call = (*env)->GetMethodID(env, bridge->callbacks_class, "call", "()V");
  }
  if (!bridge->transferred || !bridge->callbacks || !bridge->call || !create_context(bridge)) {
    s4j_bridge_free(bridge);
    return NULL;
  }
  return bridge;
}

void s4j_bridge_free(s4j_bridge *bridge) {
  JNIEnv *env = s4j_env(bridge);
  for (int role = 0; role < S4J_ROLES; role++) {
    if (bridge->jacobians[role]) (*env)->DeleteGlobalRef(env, bridge->jacobians[role]);
  }
  if (bridge->callbacks) (*env)->DeleteWeakGlobalRef(env, bridge->callbacks);
  if (bridge->callbacks_class) (*env)->DeleteWeakGlobalRef(env, bridge->callbacks_class);
  if (bridge->context) SUNContext_Free(&bridge->context);
  free(bridge->queue.strips);
  free(bridge->transferred);
  free(bridge);
}

void *s4j_bridge_mailbox(s4j_bridge *bridge) { return bridge->mailbox; }

int s4j_bridge_mailbox_length(s4j_bridge *bridge) { return bridge->mailbox_length; }

void *s4j_bridge_transferred(s4j_bridge *bridge, int position) {
  return content(bridge->transferred[position])->data;
}

void s4j_bridge_set_jacobian(JNIEnv *env, jclass unused, s4j_bridge *bridge, int role,
                             jobject array) {
  (void)unused;
  bridge->jacobians[role] = (*env)->NewGlobalRef(env, array);
}

SUNContext s4j_bridge_context(s4j_bridge *bridge) { return bridge->context; }

const char *s4j_bridge_message(s4j_bridge *bridge) { return bridge->message; }

double s4j_bridge_bytes(s4j_bridge *bridge) { return bridge->bytes; }

void s4j_keep_message(int code, const char *module, const char *function, char *message,
                      void *data) {
  (void)code, (void)module;
  s4j_bridge *bridge = data;
  snprintf(bridge->message, sizeof bridge->message, "%s: %s", function, message);
}

void s4j_lend(N_Vector vector, int slot) {
  s4j_vector *lent = content(vector);
  s4j_bridge *bridge = lent->bridge;
  s4j_vectors_settle(bridge);  // Before the first transfer, since this may itself call Java.
  if (lent->number == 0) lent->number = ++bridge->vectors_numbered;
  bridge->mailbox[bridge->mailbox_end++] = slot;
  bridge->transferred[bridge->mailbox_end] = vector;
  bridge->mailbox[bridge->mailbox_end++] = lent->number;
}

void s4j_expect(N_Vector vector, int slot) { s4j_lend(vector, ~slot); }

int s4j_call(s4j_bridge *bridge, int request, int index, double time, double x) {
  double *mailbox = bridge->mailbox;
  mailbox[S4J_MAIL_REQUEST] = request;
  mailbox[S4J_MAIL_INDEX] = index;
  mailbox[S4J_MAIL_TIME] = time;
  mailbox[S4J_MAIL_X] = x;
  mailbox[S4J_MAIL_STATUS] = S4J_FATAL;
  mailbox[S4J_MAIL_END] = bridge->mailbox_end;
  bridge->mailbox_end = S4J_MAIL_TRANSFERS;
  JNIEnv *env = s4j_env(bridge);
  (*env)->CallNonvirtualVoidMethodA(env, bridge->callbacks, bridge->callbacks_class, bridge->call,
                                    NULL);
  // The callbacks catch everything, so this means that the stack overflowed on entering them.
  if ((*env)->ExceptionCheck(env)) (*env)->ExceptionClear(env);
  return (int)mailbox[S4J_MAIL_STATUS];
}
