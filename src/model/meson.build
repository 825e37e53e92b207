core_sources += files(
  'crs.c',
  'wkt.c',
)

core_sources += custom_target(
  input: get_option('proj_database'),
  output: 'crs_table.c',
  command: [find_program('crs_table.py'), '@INPUT@', '@OUTPUT@'],
)
