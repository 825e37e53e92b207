core_sources += files(
  'crs.c',
)
