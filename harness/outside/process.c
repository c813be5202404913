#include "harness/outside/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SLICE_MILLISECONDS = 50, READ_BYTES = 64 << 10 };

/* The child has them in this order, from descriptor 3 on. */
enum { REQUESTS, REPLIES, LIFELINE, PIPE_COUNT };
enum { FIRST_DESCRIPTOR = 3 };

struct Process {
    pid_t id;
    int pipes[PIPE_COUNT];
    GString *outbox, *inbox;
    size_t sent;           /* of the outbox */
    size_t taken, scanned; /* of the inbox: given out as lines, and known to hold no further newline */
};

/* ---- Starting ---- */

static void close_all(int *descriptors) {
    for (size_t i = 0; i < PIPE_COUNT; i++)
        if (descriptors[i] >= 0) close(descriptors[i]);
}

/* The child's ends lie above the numbers that they will take, so that placing one cannot overwrite another.
 */
static int open_pipes(int *ours, int *theirs) {
    for (size_t i = 0; i < PIPE_COUNT; i++) {
        int ends[2], writes = i == REPLIES;
        if (pipe2(ends, O_CLOEXEC) != 0) return errno;
        ours[i] = ends[!writes];
        theirs[i] = fcntl(ends[writes], F_DUPFD_CLOEXEC, FIRST_DESCRIPTOR + PIPE_COUNT);
        int cause = theirs[i] < 0 || fcntl(ours[i], F_SETFL, O_NONBLOCK) != 0 ? errno : 0;
        close(ends[writes]);
        if (cause) return cause;
    }
    return 0;
}

/* A session of its own keeps Ctrl-C from the child, whose death would look like a replicate's failure. */
static int spawn(pid_t *id, char *const *words, const char *folder, char *const *environment,
                 const int *theirs) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder);
    for (int i = 0; i < PIPE_COUNT; i++)
        posix_spawn_file_actions_adddup2(&actions, theirs[i], FIRST_DESCRIPTOR + i);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t all;
    sigfillset(&all);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);
    int cause = posix_spawnp(id, words[0], &actions, &attributes, words, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

/* Nothing is ever written to the lifeline, so its one event is that buffon's end closes, and Linux is asked
 * to tell the child's group of that by SIGKILL. PR_SET_PDEATHSIG would miss the child's own children, and
 * would fire when the thread that started it ends. */
static void tie_lifeline(int descriptor, pid_t group) {
    fcntl(descriptor, F_SETOWN, -group);
    fcntl(descriptor, F_SETSIG, SIGKILL);
    fcntl(descriptor, F_SETFL, O_ASYNC);
}

Process *process_start(char *const *words, const char *folder, char *const *environment, GError **error) {
    Process process = {.pipes = {-1, -1, -1}};
    int theirs[PIPE_COUNT] = {-1, -1, -1};
    int cause = open_pipes(process.pipes, theirs);
    if (!cause) cause = spawn(&process.id, words, folder, environment, theirs);
    if (!cause) tie_lifeline(theirs[LIFELINE], process.id);
    close_all(theirs);
    if (cause) {
        close_all(process.pipes);
        outside_fail(error, "cannot start %s: %s", words[0], g_strerror(cause));
        return NULL;
    }
    process.outbox = g_string_new(NULL);
    process.inbox = g_string_new(NULL);
    return g_memdup2(&process, sizeof process);
}

/* ---- Talking ---- */

GString *process_outbox(Process *process) {
    return process->outbox;
}

/* It is left unreaped, so that its number still names its group and no other. */
static bool has_ended(const Process *process) {
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)process->id, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/* What a child no longer reads is dropped. Its replies will show what became of it. */
static void send_some(Process *process) {
    GString *outbox = process->outbox;
    if (!outbox->len) return;
    ssize_t count = write(process->pipes[REQUESTS], outbox->str + process->sent, outbox->len - process->sent);
    if (count > 0) process->sent += (size_t)count;
    if (process->sent < outbox->len && (count >= 0 || errno == EAGAIN || errno == EINTR)) return;
    g_string_truncate(outbox, 0);
    process->sent = 0;
}

/* False once no more can come. A child's own child may keep the pipe open after it. */
static bool receive_some(Process *process) {
    struct pollfd watched[] = {{process->pipes[REPLIES], POLLIN}, {process->pipes[REQUESTS], POLLOUT}};
    bool ended = poll(watched, process->outbox->len ? 2 : 1, SLICE_MILLISECONDS) == 0 && has_ended(process);
    GString *inbox = g_string_erase(process->inbox, 0, (gssize)process->taken);
    process->scanned -= process->taken;
    process->taken = 0;
    char block[READ_BYTES];
    ssize_t count = read(process->pipes[REPLIES], block, sizeof block);
    if (count > 0) g_string_append_len(inbox, block, count);
    return count > 0 || (count < 0 && !ended && (errno == EAGAIN || errno == EINTR));
}

static bool take_line(Process *process, const char **line, size_t *length) {
    const GString *inbox = process->inbox;
    const char *end = memchr(inbox->str + process->scanned, '\n', inbox->len - process->scanned);
    process->scanned = end ? (size_t)(end - inbox->str) + 1 : inbox->len;
    if (!end) return false;
    *line = inbox->str + process->taken;
    *length = (size_t)(end - *line);
    process->taken = process->scanned;
    return true;
}

/* Time is added up slice by slice, so that hours spent suspended do not count against the child. */
ProcessEvent process_read_line(Process *process, double seconds, const atomic_int *interrupt,
                               const char **line, size_t *length) {
    for (gint64 waited = 0; !take_line(process, line, length);) {
        if (*interrupt) return PROCESS_INTERRUPTED;
        if ((double)waited > seconds * G_USEC_PER_SEC) return PROCESS_LATE;
        if (process->inbox->len - process->taken > PROCESS_LINE_BYTES_MAX) return PROCESS_TOO_LONG;
        gint64 start = g_get_monotonic_time();
        send_some(process);
        if (!receive_some(process)) return *interrupt ? PROCESS_INTERRUPTED : PROCESS_ENDED;
        gint64 slice = g_get_monotonic_time() - start;
        waited += MIN(slice, 2000 * SLICE_MILLISECONDS);
    }
    return *length > PROCESS_LINE_BYTES_MAX ? PROCESS_TOO_LONG : PROCESS_LINE;
}

/* ---- Stopping ---- */

char *process_stop(Process *process, double seconds) {
    close(process->pipes[REQUESTS]);
    process->pipes[REQUESTS] = -1;
    gint64 deadline = g_get_monotonic_time() + (gint64)(seconds * G_USEC_PER_SEC);
    while (!has_ended(process) && g_get_monotonic_time() < deadline) g_usleep(1000);
    bool ended = has_ended(process);
    kill(-process->id, SIGKILL);
    int status = 0;
    while (waitpid(process->id, &status, 0) < 0 && errno == EINTR) continue;
    close_all(process->pipes);
    g_string_free(process->outbox, TRUE);
    g_string_free(process->inbox, TRUE);
    g_free(process);
    if (!ended) return g_strdup("closed descriptor 4");
    return WIFSIGNALED(status) ? g_strdup_printf("was ended by signal %d", WTERMSIG(status))
                               : g_strdup_printf("ended with status %d", WEXITSTATUS(status));
}
