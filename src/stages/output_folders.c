/* Makes folders from the outside in. A file's draft lies in its folder, so unlike the files they cannot wait
 * until all outputs are complete. */
#include "stages/output_folders.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/path.h"

bool cw_make_folders_for(cw_new_folders *made, const char *file) {
    CW_AUTO char *folder = cw_path_folder(file);
    CW_TRY(folder);
    if (cw_path_is_folder(folder) || strcmp(folder, file) == 0)
        return true;
    CW_TRY(cw_make_folders_for(made, folder));
    if (mkdir(folder, S_IRWXU | S_IRWXG | S_IRWXO) != 0) {
        int cause = errno;
        return cw_path_is_folder(folder) || cw_fail_errno(folder, "make a folder of it", cause);
    }
    if (!cw_push(&made->paths, folder)) {
        rmdir(folder);
        return false;
    }
    folder = NULL;
    return true;
}

void cw_remove_new_folders(const cw_new_folders *made) {
    for (size_t i = made->paths.count; i-- > 0;)
        rmdir(made->paths.items[i]);
}

void cw_new_folders_free(cw_new_folders *made) {
    for (size_t i = 0; i < made->paths.count; i++)
        cw_free(made->paths.items[i]);
    cw_free(made->paths.items);
}
