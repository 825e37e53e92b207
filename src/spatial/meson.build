core_sources += files(
  'box_tree.c',
  'pairs.c',
  'points.c',
)
