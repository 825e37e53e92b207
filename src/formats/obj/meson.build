core_sources += files(
  'elements.c',
  'library.c',
  'omissions.c',
  'palette.c',
  'part.c',
  'read.c',
  'write.c',
)
