core_dependencies += dependency('lmdb')
core_sources += files(
  'block.c',
  'column.c',
  'database.c',
  'environment.c',
  'lists.c',
  'mapping.c',
  'workspace.c',
)
