core_sources += files(
  'header.c',
  'read.c',
  'records.c',
  'write.c',
)
