core_dependencies += dependency('libxxhash').partial_dependency(compile_args: true)
core_sources += files(
  'arena.c',
  'array.c',
  'error.c',
  'fault.c',
  'hash.c',
  'library.c',
  'machine.c',
  'memory.c',
  'parallel.c',
  'progress.c',
  'standard.cpp',
  'table.c',
  'team.c',
  'text.c',
  'warnings.c',
)
