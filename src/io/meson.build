core_dependencies += dependency('zlib')
core_sources += files(
  'code_page.c',
  'draft.c',
  'encoding.c',
  'file.c',
  'input.c',
  'lines.c',
  'numeral.c',
  'output.c',
  'path.c',
  'pattern.c',
  'relay.c',
  'sink.c',
  'xml_text.c',
)

# libarchive is loaded when a run meets an archive, so the build takes only its headers and the name of its library.
libarchive = dependency('libarchive', version: '>= 3.4', include_type: 'system', required: get_option('archives'))
if not libarchive.found()
  core_sources += files('archive_absent.c')
  subdir_done()
endif

archive_library = run_command(
  cc.cmd_array(), '-B' + libarchive.get_variable('libdir'), '-print-file-name=libarchive.so',
  check: true,
).stdout().strip()
archive_soname = run_command('objdump', '-p', archive_library, check: true).stdout().split('SONAME')[1].split()[0]
configure_file(
  output: 'archive_soname.h',
  configuration: {
    'CW_ARCHIVE_SONAME': '"@0@"'.format(archive_soname),
    'CW_ARCHIVE_PACKAGE': '"@0@"'.format(archive_soname.replace('.so.', '')),
  },
)
core_dependencies += libarchive.partial_dependency(compile_args: true, includes: true)
core_sources += files('archive.c')
