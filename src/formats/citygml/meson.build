core_sources += files(
  'kinds.c',
)
