# Each folder adds its sources and libraries. A folder uses only those before it.
core_sources = []
core_dependencies = [dependency('threads'), cc.find_library('m')]
source_root = include_directories('.')

folders = [
  'base',
  'store',
  'external',
  'algebra',
  'model',
  'catalogue',
  'io',
  'json',
  'input',
  'weld',
  'engines',
  'repeats',
  'spatial',
  'planar',
  'strips',
  'split',
  'result',
  'survey',
  'arrange',
  'clean',
  'query',
  'analysis',
  'extract',
  'formats',
  'report',
  'stages',
]
foreach folder : folders
  subdir(folder)
endforeach

core = declare_dependency(
  link_with: static_library('cellweld', core_sources, dependencies: core_dependencies, pic: true),
  include_directories: source_root,
  dependencies: core_dependencies,
)

subdir('bindings')
subdir('cluster')
