core_sources += files(
  'elements.c',
  'library.c',
  'palette.c',
  'part.c',
  'read.c',
  'write.c',
)
