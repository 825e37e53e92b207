core_dependencies += dependency('zlib')
core_sources += files(
  'code_page.c',
  'draft.c',
  'encoding.c',
  'file.c',
  'input.c',
  'lines.c',
  'output.c',
  'path.c',
  'pattern.c',
  'relay.c',
  'sink.c',
)
