core_sources += files(
  'columns.c',
  'csv.c',
  'projection.c',
  'read.c',
  'rows.c',
  'well_known.c',
  'write.c',
)
