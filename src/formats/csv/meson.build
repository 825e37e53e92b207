core_sources += files(
  'columns.c',
  'csv.c',
  'read.c',
  'rows.c',
  'well_known.c',
  'write.c',
)
