core_sources += files(
  'body.c',
  'crs.c',
  'evidence.c',
  'family.c',
  'frame.c',
  'geometry.c',
  'holes.c',
  'metric.c',
  'overlap.c',
  'plane.c',
  'record.c',
  'revision.c',
  'transform.c',
  'turn.c',
  'winding.c',
  'wkt.c',
)

core_sources += custom_target(
  input: get_option('proj_database'),
  output: 'crs_table.c',
  command: [find_program('crs_table.py'), '@INPUT@', '@OUTPUT@'],
)
