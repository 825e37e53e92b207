core_sources += files('formats.c')

# GDAL is loaded when a run needs it, so the build takes only its headers and the name of its library.
gdal = dependency('gdal', version: '>= 3.6', include_type: 'system', required: get_option('gdal'))
if not gdal.found()
  core_sources += files('absent.c')
  subdir_done()
endif

gdal_library = run_command(
  cc.cmd_array(), '-B' + gdal.get_variable('libdir'), '-print-file-name=libgdal.so',
  check: true,
).stdout().strip()
gdal_soname = run_command('objdump', '-p', gdal_library, check: true).stdout().split('SONAME')[1].split()[0]
configure_file(
  output: 'soname.h',
  configuration: {
    'CW_GDAL_SONAME': '"@0@"'.format(gdal_soname),
    'CW_GDAL_PACKAGE': '"@0@"'.format(gdal_soname.replace('.so.', '')),
  },
)
core_dependencies += gdal.partial_dependency(compile_args: true, includes: true)
core_sources += files(
  'attributes.c',
  'dataset.c',
  'dbase.c',
  'declared.c',
  'dxf/arcs.c',
  'dxf/blocks.c',
  'dxf/draft.c',
  'dxf/entities.c',
  'dxf/features.c',
  'dxf/groups.c',
  'dxf/hatch.c',
  'dxf/loops.c',
  'dxf/meshes.c',
  'dxf/multilines.c',
  'dxf/overlaps.c',
  'dxf/paths.c',
  'dxf/placement.c',
  'dxf/read.c',
  'dxf/shape.c',
  'dxf/splines.c',
  'dxf/values.c',
  'dxf/write.c',
  'fields.c',
  'geodatabase.c',
  'gml.c',
  'inherit.c',
  'kml.c',
  'library.c',
  'misfits.c',
  'patches.c',
  'read.c',
  'reproject.c',
  'schema.c',
  'shapes.c',
  'systems.c',
  'texts.c',
  'topology.c',
  'walls.c',
  'wkb.c',
  'write.c',
  'xml.c',
)
