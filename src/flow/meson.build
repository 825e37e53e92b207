core_sources += files(
  'bins.c',
  'bins_exchange.c',
  'components.c',
  'gather.c',
  'join.c',
  'ranges.c',
  'ranks.c',
  'scatter.c',
  'sorter.c',
)
