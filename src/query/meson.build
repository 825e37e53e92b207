core_sources += files(
  'features.c',
  'index.c',
  'outline.c',
  'query.c',
  'relations.c',
  'shapes.c',
)
