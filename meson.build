project(
  'cellweld',
  'c', 'cpp',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'buildtype=release', 'warning_level=3', 'werror=true'],
)

if host_machine.endian() != 'little'
  error('The store format is little-endian, and so must the processor be.')
endif

cc = meson.get_compiler('c')

# Fused multiply-add would change which vertices lie within ε. Doubles travel through tables of words.
add_project_arguments(
  '-D_GNU_SOURCE', '-ffp-contract=off', '-fno-strict-aliasing', '-fno-math-errno', '-fvisibility=hidden',
  '-Wconversion', '-Wshadow', '-Wformat=2', '-Wvla', '-Wundef', '-Wno-missing-field-initializers',
  language: ['c', 'cpp'],
)
add_project_arguments('-Wstrict-prototypes', '-Wmissing-prototypes', language: 'c')

subdir('lua')
subdir('src')

program = declare_dependency(sources: 'src/program.c', link_with: bindings, dependencies: [core, lua])
cellweld = executable('cellweld', 'src/main.c', dependencies: program, install: true)
if mpi.found()
  cellweld_mpi = executable('cellweld-mpi', cluster_sources, dependencies: [program, mpi], install: true)
endif

subdir('scripts/packaging')
subdir('tests')
