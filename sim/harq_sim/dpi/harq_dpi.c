/* Carries the requests of harq_pkg.sv to one Python process, and brings back its answers.
 * The process starts with the first request, and ends with the simulation. C or C++, on POSIX. */

#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define USUAL_PYTHON "python3"
#define PROTOCOL "1"

#ifdef __cplusplus
extern "C" {
#endif

extern char **environ;

static FILE *request, *model;
static char *request_text, *answer;
static size_t request_size, answer_room;

static const char *python(void) {
  const char *named = getenv("HARQ_PYTHON");
  return named && *named ? named : USUAL_PYTHON;
}

/* Each of these three gives 0, or an errno. */
static int start(void) {
  const char *command[] = {python(), "-P", "-m", "harq_sim.dpi", PROTOCOL, NULL};
  posix_spawn_file_actions_t actions;
  pid_t process;
  int ends[2], error;

  /* Unlike a pipe, a socket can be written after the model's death without a signal. */
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) return errno;
  fcntl(ends[0], F_SETFD, FD_CLOEXEC);
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  error = posix_spawnp(&process, command[0], &actions, NULL, (char **)command, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (!error && !(model = fdopen(ends[0], "r"))) error = errno;
  if (error) close(ends[0]);
  return error;
}

static int send_request(void) {
  size_t done = 0;
  while (done < request_size) {
    ssize_t sent = send(fileno(model), request_text + done, request_size - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return errno;
    if (sent > 0) done += (size_t)sent;
  }
  return 0;
}

static int receive_answer(void) {
  ssize_t size = getdelim(&answer, &answer_room, '\0', model);
  return size > 1 && answer[size - 1] == '\0' ? 0 : EPIPE;
}

/* Adds to the request. */
void harq_dpi_write(const char *text) {
  if (!request && !(request = open_memstream(&request_text, &request_size))) abort();
  if (fputs(text, request) == EOF) abort();
}

/* Sends the request. Gives 0 if all agreed, 1 if not, and 2 for an error that `text` names. */
int harq_dpi_ask(const char **text) {
  static char fault[1024];
  int error;

  harq_dpi_write("\n\n");
  if (fclose(request)) abort();
  request = NULL;
  error = model ? 0 : start();
  if (!error) error = send_request();
  if (!error) error = receive_answer();
  free(request_text);
  if (!error && (answer[0] < '0' || answer[0] > '2')) error = EPROTO;
  if (!error) {
    *text = answer + 1;
    return answer[0] - '0';
  }
  snprintf(fault, sizeof fault,
           "the model did not answer from %s (%s); set HARQ_PYTHON to a Python that has hspa-harq",
           python(), strerror(error));
  *text = fault;
  return 2;
}

#ifdef __cplusplus
}
#endif
