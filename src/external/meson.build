core_sources += files(
  'bins.c',
  'bins_exchange.c',
  'cache.c',
  'components.c',
  'first_use.c',
  'gather.c',
  'join.c',
  'ordinals.c',
  'ranges.c',
  'scatter.c',
  'sorter.c',
)
