core_sources += files(
  'measures.c',
  'plan.c',
  'sources.c',
)
