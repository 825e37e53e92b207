/* File geodatabases through GDAL's driver OpenFileGDB, which streams. */
#include <unistd.h>

#include "formats/gdal/gdal.h"
#include "formats/gdal/read.h"
#include "io/path.h"
#include "store/scratch.h"

/* GDAL passes over a table whose file is missing. The number of its row in the catalogue names that file. */
static bool warn_of_missing_tables(const char *folder, cw_gdal_scope *scope, GDALDatasetH dataset) {
    OGRLayerH catalogue = cw_gdal.GDALDatasetGetLayerByName(dataset, "GDB_SystemCatalog");
    while (catalogue) {
        CW_SCOPED(cw_gdal_free_feature) OGRFeatureH row = cw_gdal.OGR_L_GetNextFeature(catalogue);
        if (!row)
            break;
        CW_AUTO cw_text file = {0};
        cw_put_format(&file, "%s/a%08llx.gdbtable", folder, (unsigned long long)cw_gdal.OGR_F_GetFID(row));
        CW_TRY(cw_text_string(&file));
        const char *name = cw_gdal.OGR_F_GetFieldAsString(row, 0);
        bool is_of_the_system = strncmp(name, "GDB_", strlen("GDB_")) == 0;
        if (!is_of_the_system && access(file.items, F_OK) != 0)
            cw_warn_about(scope->warnings,
                          "# {table of a geodatabase lacks its file, and is|tables of geodatabases lack "
                          "their files, and are} left out",
                          cw_span_of(name));
    }
    return true;
}

static bool review(void *folder, cw_gdal_scope *scope, GDALDatasetH dataset, uint64_t shapes) {
    (void)shapes;
    CW_TRY(warn_of_missing_tables(folder, scope, dataset));
    char **names = cw_gdal.GDALDatasetGetRelationshipNames(dataset, NULL);
    for (char **name = names; name && *name; name++)
        cw_warn_about(scope->warnings, "# {relationship class is|relationship classes are} left out",
                      cw_span_of(*name));
    cw_gdal.CSLDestroy(names);
    return cw_gdal_check(scope, true, "list its contents");
}

bool cw_geodatabase_read(cw_import *import, const char *path) {
    if (!cw_path_is_folder(path))
        return cw_fail("a file geodatabase is a folder; name that, or a zip of it");
    CW_AUTO char *folder = cw_path_resolve(path);
    CW_TRY(folder);
    CW_TRY(cw_gdal_add_driver("RegisterOGROpenFileGDB"));
    const cw_gdal_reading reading = {
        .driver = "OpenFileGDB", .may_have_patches = true, .review = review, .context = folder};
    if (cw_path_ends_with(cw_span_of(folder), CW_SPAN(".gdb")))
        return cw_gdal_read_tables(import, folder, &reading);

    /* The driver goes by the name, which is lost where a zip holds the files without their folder. */
    CW_SCOPED(cw_scratch_folder_close) cw_scratch_folder scratch = {0};
    CW_TRY(cw_scratch_folder_open(&scratch, cw_store_space(import->store)->scratch_folder));
    CW_AUTO char *alias = cw_path_join(scratch.path, "input.gdb");
    CW_TRY(alias);
    if (symlink(folder, alias) != 0)
        return cw_fail("its name must end in .gdb; rename the folder");
    return cw_gdal_read_tables(import, alias, &reading);
}
