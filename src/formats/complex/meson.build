core_sources += files(
  'complex.c',
  'matrix.c',
  'read.c',
  'write.c',
)
