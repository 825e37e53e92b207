core_sources += files(
  'axes.c',
  'contents.c',
  'extract.c',
  'notices.c',
  'packing.c',
  'renumber.c',
  'selection.c',
  'subcomplex.c',
  'tiles.c',
  'uses.c',
)
