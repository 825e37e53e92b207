core_sources += files(
  'features.c',
  'geometry.c',
  'heads.c',
  'index.c',
  'neighbours.c',
  'query.c',
  'relations.c',
  'shapes.c',
  'union.c',
)
