core_dependencies += cc.find_library('cxsparse', has_headers: 'suitesparse/cs.h')
core_sources += files(
  'chain.c',
  'fragments.c',
  'matrix.c',
  'product.c',
)
