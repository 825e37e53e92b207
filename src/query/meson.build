core_sources += files(
  'cache.c',
  'features.c',
  'index.c',
  'outline.c',
  'query.c',
  'relations.c',
  'shapes.c',
  'subset.c',
)
