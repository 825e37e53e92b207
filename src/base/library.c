#include "base/library.h"

#include <dlfcn.h>
#include <string.h>

#include "base/error.h"

bool cw_library_load(const char *file, const char *package, const char *names, void *pointers) {
    void *library = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
    bool found = library != NULL;
    for (void **pointer = pointers; found && *names; names += strlen(names) + 1)
        found = (*pointer++ = dlsym(library, names)) != NULL;
    return found || cw_fail_system("cannot load a library (%s); install the package %s", dlerror(), package);
}
