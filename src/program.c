#include "program.h"

#include <lualib.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/progress.h"
#include "bindings/module.h"
#include "io/output.h"
#include "store/guard.h"

enum { STATUS_FAILED = 1 };

static lua_State *volatile running;

static void raise_interruption(lua_State *L, lua_Debug *event) {
    (void)event;
    lua_sethook(L, NULL, 0, 0);
    luaL_error(L, "interrupted");
}

/* C stops at its next report of progress, and Lua at its next instruction. */
static void interrupt(int signal_number) {
    (void)signal_number;
    cw_interrupt();
    if (running)
        lua_sethook(running, raise_interruption, LUA_MASKCOUNT, 1);
}

/* A failed assertion has printed its place by now. The process goes on to abort. */
static void report_bug(int signal_number, siginfo_t *signal_info, void *context) {
    (void)context;
    static const char message[] = "cellweld: internal error; " CW_BUG_ADVICE "\n";
    if (signal_info->si_pid == getpid()) {
        ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
        (void)written;
    }
    raise(signal_number);
}

static void handle_signals(bool interruptible) {
    /* Without a restart, a wait for input ends too. A second signal has its usual effect. */
    struct sigaction once = {.sa_handler = interrupt, .sa_flags = (int)SA_RESETHAND};
    if (interruptible) {
        sigaction(SIGINT, &once, NULL);
        sigaction(SIGTERM, &once, NULL);
    }
    struct sigaction on_abort = {.sa_sigaction = report_bug, .sa_flags = (int)(SA_SIGINFO | SA_RESETHAND)};
    sigaction(SIGABRT, &on_abort, NULL);
    /* These become failed writes, with a message. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

/* (argv) → exit status */
static int run(lua_State *L) {
    char **words = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "cellweld", luaopen_cellweld, false);
    lua_getglobal(L, "require");
    lua_pushliteral(L, "cellweld.cli");
    lua_call(L, 1, 1);
    lua_newtable(L);
    for (int i = 0; words[i]; i++) {
        lua_pushstring(L, words[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 1);
    return 1;
}

int cw_run_program(char **argv, bool interruptible) {
    lua_State *L = luaL_newstate();
    if (!L) {
        fputs("cellweld: out of memory\n", stderr);
        return STATUS_FAILED;
    }
    running = L;
    /* What belongs to the whole process, and so is left alone by the module. */
    cw_memory_own_allocator();
    cw_outputs_own_file_limit();
    cw_guard_own_signals();
    handle_signals(interruptible);
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, argv);
    bool returned = lua_pcall(L, 1, 1, 0) == LUA_OK;
    int status = returned ? (int)lua_tointeger(L, -1) : STATUS_FAILED;
    if (!returned)
        fprintf(stderr, "cellweld: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "failed");
    running = NULL;
    lua_close(L);
    return status;
}
