# OGR and GEOS judge these outputs, through the bindings of Debian's own Python.
judge = import('python').find_installation('/usr/bin/python3', modules: ['osgeo'], required: false)
if not judge.found() or not gdal.found()
  subdir_done()
endif

# Sanitizers are slow, so they get one seed for each kind of map in hard_maps.py.
seeds = get_option('b_sanitize') == 'none' ? {} : {'SEEDS': '0-8'}

foreach name : ['arrange', 'bodies', 'citygml_out', 'coverage', 'guarantees', 'gltf', 'layers', 'mirror', 'rings', 'sheets', 'welded']
  test(
    name,
    judge,
    args: ['-B', files(name + '_test.py')],
    env: {'CELLWELD': cellweld.full_path()} + seeds,
    suite: 'shape',
    timeout: 300,
  )
endforeach
