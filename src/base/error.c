/* Keeps the last error of each thread. A slot for each thread lets a function fail with a plain `false`,
 * and its fixed size lets it say so when memory has run out. Success costs nothing. */
#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local cw_error last_error;

cw_error *cw_last_error(void) { return &last_error; }

void cw_error_set(cw_error_kind kind, const char *format, ...) {
    cw_error error = {.kind = kind}; /* an argument may be the previous message */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    last_error = error;
}

void cw_error_prefix(const char *format, ...) {
    char place[sizeof last_error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    cw_advice advice = last_error.advice;
    bool names_file = last_error.names_file;
    const char *separator = last_error.message[0] ? ": " : "";
    cw_error_set(last_error.kind, "%s%s%s", place, separator, last_error.message);
    last_error.advice = advice;
    last_error.names_file = names_file;
}

void cw_error_name_file(const char *path) {
    if (!last_error.names_file)
        cw_error_prefix("%s", path);
    last_error.names_file = true;
}

void cw_error_replace(const char *path, const char *name) {
    const cw_error before = last_error;
    const char *rest = before.message;
    size_t size = 0;
    for (const char *found; size < sizeof before.message && (found = strstr(rest, path));
         rest = found + strlen(path))
        size += (size_t)snprintf(last_error.message + size, sizeof before.message - size, "%.*s%s",
                                 (int)(found - rest), rest, name);
    if (size < sizeof before.message)
        snprintf(last_error.message + size, sizeof before.message - size, "%s", rest);
}

void cw_error_set_damage(const char *folder, const char *what) {
    cw_error_set(CW_ERROR_DAMAGE,
                 "the store is damaged (%s); restore it from a copy, or delete it and merge again", what);
    cw_error_name_file(folder);
}

void cw_error_set_bug(const char *what) {
    cw_error_set(CW_ERROR_BUG, "internal error (%s); " CW_BUG_ADVICE, what);
}

static const char *remedy_for(int code) {
    switch (code) {
    case ENOENT:
    case ENOTDIR:
        return "; check the path";
    case EACCES:
    case EPERM:
    case EROFS:
        return "; change its permissions or choose another place";
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return "; free some space or choose another disk";
    case EIO:
        return "; check whether the disk is full or failing";
    case ENOMEM:
        return "; lower --memory or raise the limits of the process";
    case EMFILE:
        return "; raise the limit on open files (ulimit -n)";
    case EPIPE:
        return "; the program that reads it has ended";
    default:
        return "";
    }
}

void cw_error_set_errno(const char *path, const char *action, int code) {
    cw_error_set(CW_ERROR_SYSTEM, "cannot %s: %s%s", action, strerror(code), remedy_for(code));
    cw_error_name_file(path);
    if (code == ENOMEM)
        cw_error_advise(CW_ADVICE_MEMORY);
}
