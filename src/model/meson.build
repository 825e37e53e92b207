core_sources += files(
  'batch.c',
  'crs.c',
  'evidence.c',
  'family.c',
  'frame.c',
  'geometry.c',
  'metric.c',
  'record.c',
  'segments.c',
  'wkt.c',
)

core_sources += custom_target(
  input: get_option('proj_database'),
  output: 'crs_table.c',
  command: [find_program('crs_table.py'), '@INPUT@', '@OUTPUT@'],
)
