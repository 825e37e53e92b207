core_sources += files(
  'crs.c',
  'family.c',
  'geometry.c',
  'metric.c',
  'record.c',
  'wkt.c',
)

core_sources += custom_target(
  input: get_option('proj_database'),
  output: 'crs_table.c',
  command: [find_program('crs_table.py'), '@INPUT@', '@OUTPUT@'],
)
