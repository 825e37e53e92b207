core_sources += files(
  'product.c',
  'verify.c',
)
