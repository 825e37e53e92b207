core_sources += files(
  'read.c',
  'strokes.c',
  'write.c',
)
