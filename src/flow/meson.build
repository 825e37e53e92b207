core_sources += files(
  'bins.c',
  'components.c',
  'gather.c',
  'join.c',
  'ranges.c',
  'ranks.c',
  'scatter.c',
  'sorter.c',
)
