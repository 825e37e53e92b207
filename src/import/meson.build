core_sources += files(
  'chunk.c',
  'crs.c',
  'features.c',
  'import.c',
  'pools.c',
  'select.c',
  'spool.c',
  'spool_emit.c',
  'spool_families.c',
  'spool_select.c',
  'together.c',
)
