/* Failure is a `false` or NULL result. Its description waits in a slot of the calling thread, and
 * callers that know the place put it in front on the way up. */
#pragma once

#include <stdbool.h>

#define CW_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

#define CW_TRY(call)                                                                                         \
    do {                                                                                                     \
        if (!(call))                                                                                         \
            return 0;                                                                                        \
    } while (0)

/* Code tells errors apart by their kind. The message is for people alone. */
typedef enum {
    CW_ERROR_INPUT,    /* a file or a recipe's data is at fault */
    CW_ERROR_SYSTEM,   /* disk or memory: no other input would fare better */
    CW_ERROR_DAMAGE,   /* a store's file no longer holds what was written to it */
    CW_ERROR_BUG,      /* what the program itself has computed or stored does not fit together */
    CW_ERROR_CALLBACK, /* the caller's own function failed; the message holds only the place */
} cw_error_kind;

/* The flag that a message advises. A recipe may lack the flag, and is told the option in its place. */
typedef enum {
    CW_ADVICE_NONE,
    CW_ADVICE_CRS,
    CW_ADVICE_ENCODING,
    CW_ADVICE_FORCE,
    CW_ADVICE_FROM,
    CW_ADVICE_MEMORY,
    CW_ADVICE_SKIP_INVALID,
    CW_ADVICE_TO,
} cw_advice;

typedef struct {
    cw_error_kind kind;
    cw_advice advice;
    bool names_file; /* the message tells which file or folder it is about */
    char message[2048];
} cw_error;

cw_error *cw_last_error(void);

void cw_error_set(cw_error_kind kind, const char *format, ...) CW_PRINTF(2);
void cw_error_prefix(const char *format, ...) CW_PRINTF(1);

static inline bool cw_failed(void) { return false; }

/* Each of these is false, so that a function can fail in one statement. */
#define cw_fail(...) (cw_error_set(CW_ERROR_INPUT, __VA_ARGS__), cw_failed())
#define cw_fail_system(...) (cw_error_set(CW_ERROR_SYSTEM, __VA_ARGS__), cw_failed())
#define cw_fail_at(...) (cw_error_prefix(__VA_ARGS__), cw_failed())

static inline void cw_error_advise(cw_advice advice) { cw_last_error()->advice = advice; }

#define cw_fail_advising(advice, ...)                                                                        \
    (cw_error_set(CW_ERROR_INPUT, __VA_ARGS__), cw_error_advise(advice), cw_failed())
#define cw_fail_system_advising(advice, ...)                                                                 \
    (cw_error_set(CW_ERROR_SYSTEM, __VA_ARGS__), cw_error_advise(advice), cw_failed())

/* For a temporary path that people know by another name. */
void cw_error_replace(const char *path, const char *name);

/* Puts the path in front, unless the error names a file already. */
void cw_error_name_file(const char *path);
#define cw_fail_in_file(path) (cw_error_name_file(path), cw_failed())

/* For a checksum that fails, or a record that is missing. `what` is a short clause. */
void cw_error_set_damage(const char *folder, const char *what);
#define cw_fail_damaged_store(folder, what) (cw_error_set_damage(folder, what), cw_failed())

/* For values from a table that make no sense, such as a row past the end. They have passed their checksum, so
 * the disk is not to blame. An invariant that involves no stored value is an `assert`. */
void cw_error_set_bug(const char *what);
#define cw_fail_bug(what) (cw_error_set_bug(what), cw_failed())
#define CW_BUG_ADVICE "this is a bug in cellweld; please report it, with the command that you ran"

/* Fails as "PATH: cannot ACTION: cause; remedy" for an errno value. */
void cw_error_set_errno(const char *path, const char *action, int code);
#define cw_fail_errno(path, action, code) (cw_error_set_errno(path, action, code), cw_failed())
