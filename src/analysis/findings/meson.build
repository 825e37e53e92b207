core_sources += files(
  'collapsed.c',
  'crossings.c',
  'features.c',
  'findings.c',
  'junctions.c',
  'layer.c',
  'near_misses.c',
  'notes.c',
  'uses.c',
)
