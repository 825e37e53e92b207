core_sources += files(
  'fingerprints.c',
  'repeats.c',
)
