check = dependency('check', required: false)
if not check.found()
  subdir_done()
endif

support = static_library('support', 'support.c', 'soup.c', dependencies: [core, check])

# One program for each suite, which `test_suite` in its file builds.
suites = [
  'crs',
  'damage',
  'database',
  'directory',
  'external',
  'faults',
  'merge',
  'split',
  'nearby',
  'turn',
  'verify',
  'walk',
]

samples = '-DSAMPLES="@0@"'.format(meson.project_source_root() / 'tests/samples')

# Sanitizers are slow, so they get a share of the random cases.
thinning = '-DTHINNING=@0@'.format(get_option('b_sanitize') == 'none' ? 1 : 4)

# The suite `faults` syncs its small stores some 30,000 times, and on a disk would mostly wait for that.
in_memory = import('fs').is_dir('/dev/shm') ? {'TMPDIR': '/dev/shm'} : {}

foreach name : suites
  program = executable('test_' + name, 'test_' + name + '.c', c_args: [samples, thinning], link_with: support, dependencies: [core, check])
  test(name, program, env: name == 'faults' ? in_memory : {}, suite: ['unit'] + ('unit/' + name in threaded ? ['threads'] : []), timeout: 300)
endforeach
