core_sources += files(
  'measures.c',
  'sources.c',
)
