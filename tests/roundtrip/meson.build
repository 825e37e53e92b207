# Debian's own Python has the other programs' readers and writers. Sanitizers would make this too slow for CI.
debian_python = find_program('/usr/bin/python3', required: false)
if not debian_python.found() or not gdal.found() or get_option('b_sanitize') != 'none'
  subdir_done()
endif

test(
  'roundtrip',
  debian_python,
  args: ['-B', files('run.py'), cellweld.full_path()],
  depends: cellweld,
  protocol: 'tap',
  suite: 'roundtrip',
  timeout: 900,
)
test('judges', debian_python, args: ['-B', files('judges_test.py')], protocol: 'tap', suite: 'roundtrip')
