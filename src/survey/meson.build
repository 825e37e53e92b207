core_sources += files(
  'check.c',
  'cracks.c',
  'facings.c',
  'fault_layer.c',
  'faults.c',
  'fixed.c',
  'map.c',
  'ruler.c',
  'slivers.c',
  'survey.c',
)
