/* Loads a shared library and looks up its symbols by name. Linking GDAL or GraphBLAS would add their
 * loading time to every run; this way only a run that uses them pays it. */
#include "base/library.h"

#include <dlfcn.h>
#include <string.h>

#include "base/error.h"

static bool look_up_symbols(void *library, const char *names, void **pointers) {
    for (const char *name = names; *name; name += strlen(name) + 1) {
        void *symbol = dlsym(library, name);
        CW_TRY(symbol);
        *pointers++ = symbol;
    }
    return true;
}

bool cw_library_load(const char *file, const char *package, const char *names, void *pointers) {
    void *library = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
    if (!library || !look_up_symbols(library, names, pointers))
        return cw_fail_system("cannot load a library (%s); install the package %s", dlerror(), package);
    return true;
}
