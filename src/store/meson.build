core_dependencies += dependency('lmdb')
core_sources += files(
  'block.c',
  'column.c',
  'database.c',
  'disposal.c',
  'environment.c',
  'folder.c',
  'lists.c',
  'mapping.c',
  'membership.c',
  'pages.c',
  'residency.c',
  'scratch.c',
  'shared.c',
  'store.c',
  'workspace.c',
  'zones.c',
)
