core_sources += files(
  'axes.c',
  'contents.c',
  'deal.c',
  'extract.c',
  'labels.c',
  'notices.c',
  'packing.c',
  'renumber.c',
  'selection.c',
  'subcomplex.c',
  'uses.c',
)
