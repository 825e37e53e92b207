core_sources += files(
  'assumptions.c',
  'contacts.c',
  'gaps.c',
  'lone_sides.c',
  'neighbourhoods.c',
  'open_seams.c',
  'origins.c',
  'overlay.c',
  'space.c',
  'sparse.c',
  'verify.c',
)
subdir('findings')

# GEOS is loaded when contacts are sought, so the build takes only its header.
geos = dependency('geos', version: '>= 3.11', required: get_option('geos'))
core_dependencies += geos.partial_dependency(compile_args: true)
configure_file(output: 'optional.h', configuration: {'CW_HAS_GEOS': geos.found().to_int()})
