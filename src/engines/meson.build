core_sources += files(
  'csparse.c',
  'engines.c',
  'in_memory.c',
  'kdtree.c',
  'points.cpp',
)

# GraphBLAS is loaded when its engine runs, so the build takes only its header.
has_graphblas = cc.has_header('GraphBLAS.h', required: get_option('graphblas'))
configure_file(output: 'optional.h', configuration: {'CW_HAS_GRAPHBLAS': has_graphblas.to_int()})
if has_graphblas
  core_sources += files('graphblas.c')
endif
