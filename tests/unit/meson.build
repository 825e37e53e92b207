check = dependency('check', required: false)
if not check.found()
  subdir_done()
endif

support = static_library('support', 'support.c', 'soup.c', dependencies: [core, check])

# One program for each suite, which `test_suite` in its file builds.
suites = [
  'crs',
  'flow',
  'merge',
  'split',
  'nearby',
  'verify',
]

foreach name : suites
  program = executable('test_' + name, 'test_' + name + '.c', link_with: support, dependencies: [core, check])
  test(name, program, suite: 'unit', timeout: 300)
endforeach
