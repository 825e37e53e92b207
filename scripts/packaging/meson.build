# What is installed besides the program, which has its commands and recipes compiled in.

# It stays loaded, since GDAL keeps pointers to its functions.
lua_module = shared_module(
  'cellweld',
  name_prefix: '',
  link_whole: bindings,
  link_args: '-Wl,-z,nodelete',
  dependencies: core,
  install: true,
  install_dir: get_option('lua_module_dir'),
)

install_data('completion.bash', rename: 'cellweld', install_dir: get_option('datadir') / 'bash-completion/completions')
install_data('../../lua/types/cellweld.lua', install_dir: get_option('datadir') / 'cellweld/types')
install_data('../../LICENSE', rename: 'copyright', install_dir: get_option('datadir') / 'doc/cellweld')
install_subdir('../../docs', strip_directory: true, install_dir: get_option('datadir') / 'doc/cellweld')

scdoc = find_program('scdoc', native: true, required: get_option('man_page'))
if scdoc.found()
  man_source = custom_target(
    input: ['man_page.lua', 'cellweld.1.scd'],
    output: 'cellweld.1.scd',
    command: [lua_interpreter, '@INPUT@', cellweld.full_path()],
    depends: cellweld,
    capture: true,
  )
  custom_target(
    input: man_source,
    output: 'cellweld.1',
    command: scdoc,
    feed: true,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
endif
