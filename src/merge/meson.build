core_sources += files(
  'cells.c',
  'chain.c',
  'closure.c',
  'fingerprints.c',
  'merge.c',
  'number.c',
  'place.c',
  'recall.c',
  'seeds.c',
  'sweep.c',
  'verdicts.c',
  'vertices.c',
)
